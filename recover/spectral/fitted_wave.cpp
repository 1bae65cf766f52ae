#include "recover/spectral/fitted_wave.hpp"

#include <algorithm>

#include "recover/spectral/solver/variance_learning.hpp"

namespace sdpinn::spectral {
namespace {

// Tiles are small on a plane, where a banded solve's time for each node grows with the square of the side.
constexpr int wave_tile_side = 24;
constexpr int wave_line_side = 400;  // on a line, the time for each node does not grow
// A node on a tile's rim has no equation of its own, so a gap there would be filled wildly. A tile with gaps
// is therefore solved with this many more nodes all round.
constexpr int wave_margin = 3;
// The wave depends little on the variances, so they need not settle closely.
constexpr int most_wave_steps = 3;
constexpr double settled_for_wave = 0.7;  // the change in a variance's logarithm that ends the steps
constexpr double slight_looseness = 10;   // a larger local factor on the model error calls for a new solve
// A tile keeps the precedent's variances if the logarithms of their sums of squares differ by less than this.
constexpr double like_precedent = 0.3;
// With fewer rows of tiles, it would save no time to learn one first precedent for all rows.
constexpr std::size_t fewest_rows_to_share = 5;
// The least model error that is passed on. From it the next tile can reach its own within most_wave_steps.
constexpr double least_passed_error = 1e-6;

// The slices with a margin of unmeasured nodes all round.
FrequencySlices padded(const Grid& grid, const std::vector<FrequencySlice>& slices, double frequency) {
  const int margin_y = grid.is_line() ? 0 : wave_margin;
  FrequencySlices wide{
      {grid.nx + 2 * wave_margin, grid.ny + 2 * margin_y, grid.is_line() ? 1 : grid.dy / grid.dx},
      {},
      {},
      grid.dx,
      frequency};
  const auto inner = [&](auto& values) {
    return values.reshaped(wide.lattice.ny, wide.lattice.nx).block(margin_y, wave_margin, grid.ny, grid.nx);
  };
  for (const FrequencySlice& slice : slices) {
    FrequencySlice& own = wide.all.emplace_back(blank_like(slice, wide.lattice.nodes()));
    inner(own.u) = slice.u.reshaped(grid.ny, grid.nx);
    inner(own.sensors) = slice.sensors.reshaped(grid.ny, grid.nx);
    change_unit_of_time(own, frequency);
  }
  return wide;
}

// The sums of the squares of the model's errors and of the noise, each over its variance.
Eigen::Array2d squares_in(const TileProblem& problem, const Fields& fields) {
  Eigen::Array2d sums = Eigen::Array2d::Zero();
  for (int j = 0; j < problem.count(); ++j) {
    const Field& field = fields[j];
    sums(0) += field.task.model_error.dot(field.multipliers.cwiseAbs2());
    sums(1) +=
        field.task.noise.cwiseProduct(problem.data.all[j].sensors).dot(field.weighted_misses.cwiseAbs2());
  }
  return sums;
}

// Learns the variances as far as they differ from the precedent's, and leaves the next precedent.
std::optional<Fields> settled_fields(const TileProblem& problem, State& state,
                                     std::optional<Precedent>& precedent) {
  std::optional<Fields> fields = solve_fields(problem, state);
  // A shift acts through the field's slopes, which only a first solve gives.
  const SensorEffects& sensors = state.unknowns.sensors;
  const bool may_stand = fields && precedent && !sensors.shift_x.any() && !sensors.shift_y.any();
  if (may_stand && ((squares_in(problem, *fields) / precedent->squares).log().abs() < like_precedent).all())
    return fields;
  for (int step = 0; fields && step < most_wave_steps; ++step) {
    const double change = learn_variances(problem, *fields, precisions_of(*fields), Loosening::any, state);
    // The fit has named the faulty sensors already. Here the loudest sensors would be mistaken for faulty.
    state.variances.faultiness.setOnes();
    if (may_stand && step == 0 && change < settled_for_wave &&
        state.variances.looseness.maxCoeff() < slight_looseness)
      break;
    renew_caches(problem, *fields, state);
    fields = solve_fields(problem, state);
    if (change < settled_for_wave) break;
  }
  if (!fields) return fields;
  precedent = {errors_of(problem, state), squares_in(problem, *fields)};
  precedent->errors.model_error = precedent->errors.model_error.cwiseMax(least_passed_error);
  return fields;
}

}  // namespace

FittedWave::FittedWave(const Scan& scan, const Summary& whole, const TimeBasis& basis)
    : whole_(whole),
      model_(on_finer_lattice(scan.model, 1 / scan.record.step.x)),
      physics_(posterior_of(scan.evidence, scan.prior).mean),
      nodes_per_step_(1 / scan.record.step.x),
      grid_(scan.grid),
      slices_(padded(grid_, basis.slices(), scan.record.slices.frequency)) {
  physics_(physics::divergence) = whole.figures(figure::divergence);
  const std::vector<std::vector<Tile>> rows = rows_of_tiles();
  if (rows.size() < fewest_rows_to_share) return;
  const std::vector<Tile>& middle = rows[rows.size() / 2];
  amplitudes(middle[middle.size() / 2], first_precedent_);
}

std::vector<std::vector<Tile>> FittedWave::rows_of_tiles() const {
  const int side = grid_.is_line() ? wave_line_side : wave_tile_side;
  std::vector<std::vector<Tile>> rows;
  for (const Tile& tile : split_into_tiles(grid_.nx, grid_.ny, side, side)) {
    if (tile.y.first == 0) rows.emplace_back();
    rows.back().push_back(tile);
  }
  return rows;
}

std::vector<Dense<Complex>> FittedWave::amplitudes(const std::vector<Tile>& row) const {
  std::vector<Dense<Complex>> parts;
  std::optional<Precedent> precedent = first_precedent_;
  for (const Tile& tile : row) parts.push_back(amplitudes(tile, precedent));
  return parts;
}

FrequencySlices FittedWave::data_of(const Tile& tile) const {
  return cut(slices_, tile.x.first + wave_margin, tile.x.count,
             tile.y.first + (grid_.is_line() ? 0 : wave_margin), tile.y.count);
}

// Beyond the scan, a layer repeats its rim's values. Where the fit gave no value, it takes the tile's median,
// or 0 for a sensor's flaw if the tile has no value at all.
Reals FittedWave::layer_of(const Tile& tile, int which) const {
  Reals values(tile.nodes());
  for (int own = 0; own < tile.nodes(); ++own) {
    const int x = std::clamp(tile.x.first + own / tile.y.count, 0, grid_.nx - 1),
              y = std::clamp(tile.y.first + own % tile.y.count, 0, grid_.ny - 1);
    values(own) = whole_.layers(x * grid_.ny + y, which);
  }
  const double usual = median_of(values);
  return values.array().isNaN().select(std::isnan(usual) && which < layer::maps ? 0 : usual, values);
}

Dense<Complex> FittedWave::amplitudes(const Tile& tile, std::optional<Precedent>& precedent) const {
  const Reals sensors = data_of(tile).all.front().sensors;
  if (!sensors.any()) return {};
  const int margin_x = sensors.all() ? 0 : wave_margin, margin_y = grid_.is_line() ? 0 : margin_x;
  const Tile wide{{tile.x.first - margin_x, tile.x.count + 2 * margin_x},
                  {tile.y.first - margin_y, tile.y.count + 2 * margin_y}};
  const Dense<Complex> all = solve(wide, precedent);
  Dense<Complex> inner(all.rows(), all.size() == 0 ? 0 : tile.nodes());
  const Tile within{{margin_x, tile.x.count}, {margin_y, tile.y.count}};
  for (int own = 0; own < inner.cols(); ++own)
    inner.col(own) = all.col(within.node_in_scan(own, wide.y.count));
  return inner;
}

Dense<Complex> FittedWave::solve(const Tile& tile, std::optional<Precedent>& precedent) const {
  const FrequencySlices data = data_of(tile);
  const TileProblem problem{model_, data, Parametrisation(model_, data.lattice)};
  Reals medium(problem.parameters.size());
  for (int k = 0; k < std::ssize(model_.maps); ++k)
    medium.segment(k * tile.nodes(), tile.nodes()) = layer_of(tile, layer::of_map(k));
  medium.tail(physics::count) = physics_;
  if (!medium.allFinite()) return {};

  State state =
      precedent ? state_with_errors(problem, medium, precedent->errors) : first_state(problem, medium);
  state.unknowns.sensors = {layer_of(tile, layer::gain), layer_of(tile, layer::delay),
                            nodes_per_step_ * layer_of(tile, layer::shift_x),
                            nodes_per_step_ * layer_of(tile, layer::shift_y)};
  state.variances.sources = on_rows(data.lattice, (layer_of(tile, layer::source).array() > 0).cast<double>());
  // Across one tile a hum could not be told from a long-wave mode, and would absorb much of that mode.
  state.variances.hum.setZero();
  const std::optional<Fields> fields = settled_fields(problem, state, precedent);
  if (!fields) return {};
  Dense<Complex> amplitudes(problem.count(), tile.nodes());
  for (int j = 0; j < problem.count(); ++j) amplitudes.row(j) = data.all[j].size * (*fields)[j].u.transpose();
  return amplitudes;
}

}  // namespace sdpinn::spectral
