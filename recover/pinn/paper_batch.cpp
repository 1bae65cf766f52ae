#include "recover/pinn/paper_batch.hpp"

#include <numeric>

#include "recover/numerics/streams.hpp"

namespace sdpinn {

PaperBatches::PaperBatches(const Problem& problem, const RecoverOptions& options)
    : problem_(problem),
      options_(options),
      space_(space_inputs(problem.grid, 0, options.network.scaling)),
      time_(problem.grid.nt, problem.grid.dt, options.network.scaling),
      location_order_(problem.grid.locations()) {
  std::iota(location_order_.begin(), location_order_.end(), 0);
  Random(options.seed, stream::location_order).shuffle(location_order_);
  for (Eigen::Index i = 0; i < problem.u.size(); ++i) {
    if (!std::isnan(problem.u(i))) samples_.push_back(i);
  }
  batch_.paired = problem.has_offsets;
}

Vector PaperBatches::stretch() const {
  Vector stretch(space_.cols() + 1);
  stretch << space_stretch(problem_.grid, options_.network.scaling), time_.stretch;
  return stretch;
}

Matrix PaperBatches::points_of(const Sampling& sampling) const {
  const Matrix space = space_inputs(problem_.grid, sampling.margin, options_.network.scaling);
  const auto times = static_cast<Eigen::Index>(sampling.frames.size());
  Matrix points(space.rows() * times, space.cols() + 1);
  for (Eigen::Index i = 0; i < points.rows(); ++i)
    points.row(i) << space.row(i / times), time_.at(sampling.frames[i % times]);
  return points;
}

const PaperBatch& PaperBatches::at(int step) {
  Random random(options_.seed, stream::first_batch + step);
  draw_collocation(step, random);
  batch_.has_same_data = options_.training.data_batch == 0 && !batch_.paired && batch_.data.size() > 0;
  if (!batch_.has_same_data) draw_data(random);
  return batch_;
}

void PaperBatches::place(Matrix& points, Eigen::Index row, int location, double frame) const {
  points.row(row) << space_.row(location), time_.at(frame);
}

// Locations come in turn, so that every entry of the maps gets its share of the steps.
void PaperBatches::draw_collocation(int step, Random& random) {
  const auto locations = static_cast<std::int64_t>(location_order_.size());
  const int sweep = options_.training.sweep_frames, nt = problem_.grid.nt;
  const std::int64_t count = sweep > 0 ? sweep * locations : options_.training.collocation_batch;
  batch_.collocation.resize(count, space_.cols() + 1);
  batch_.locations.resize(count);
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t drawn = step * count + i;
    batch_.locations[i] = location_order_[drawn % locations];
    const auto swept_frame = drawn / locations % nt;
    place(batch_.collocation, i, batch_.locations[i], sweep > 0 ? swept_frame : random.uniform(0, nt - 1));
  }
}

void PaperBatches::draw_data(Random& random) {
  const Eigen::Index nt = problem_.grid.nt;
  const bool all = options_.training.data_batch == 0;
  const Eigen::Index draws = all ? static_cast<Eigen::Index>(samples_.size()) : options_.training.data_batch;
  const Eigen::Index group = batch_.paired ? 2 : 1, groups = all ? draws : (draws + group - 1) / group;
  batch_.data_points.resize(groups * group, space_.cols() + 1);
  batch_.data.resize(groups * group);
  for (Eigen::Index i = 0; i < groups; ++i) {
    Eigen::Index sample = samples_[all ? i : random.below(samples_.size())];
    const Eigen::Index location = sample / nt;
    for (Eigen::Index row = i * group; row < (i + 1) * group; ++row) {
      if (row > i * group) {
        do {
          sample = location * nt + static_cast<Eigen::Index>(random.below(nt));
        } while (std::isnan(problem_.u(sample)));
      }
      place(batch_.data_points, row, static_cast<int>(location), static_cast<double>(sample % nt));
      batch_.data(row) = problem_.u(sample);
    }
  }
}

}  // namespace sdpinn
