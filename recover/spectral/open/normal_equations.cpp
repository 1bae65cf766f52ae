#include "recover/spectral/open/normal_equations.hpp"

namespace sdpinn::spectral {
namespace {

// The derivatives of the sources' responses by their two moves: [sensors, 2 * sources].
Dense<ComplexFloat> by_moves(const Domain& domain, const std::vector<PointSource>& sources,
                             const Greens& greens) {
  constexpr double nudge = 0.02;
  std::vector<Position> places;
  Eigen::VectorXf steps(2 * sources.size());
  for (int k = 0; k < steps.size(); ++k) {
    const Position place = sources[k / 2].place;
    const auto moved = [&](double step) {
      return domain.moved(place, k % 2 == 0 ? step : 0, k % 2 == 0 ? 0 : step);
    };
    // A response has another unit beyond the margin, so the difference must not cross its end.
    const double step = domain.holds(moved(nudge)) == domain.holds(place) ? nudge : -nudge;
    places.insert(places.end(), {moved(step), place});
    steps(k) = sources[k / 2].is_known ? INFINITY : static_cast<float>(step);
  }
  const Dense<ComplexFloat> both = greens.responses(places);
  return (both(Eigen::all, Eigen::seqN(0, steps.size(), 2)) -
          both(Eigen::all, Eigen::seqN(1, steps.size(), 2))) *
         steps.cwiseInverse().asDiagonal();
}

// Half the gradient of the covariances' logarithmic determinants, by the knots. Without it the maps would
// focus and amplify the ring's waves, to make those waves explain more of the data.
Eigen::VectorXf determinant_gradient(const OpenProblem& problem, const std::vector<Position>& places,
                                     const Dense<ComplexFloat>& responses,
                                     const std::vector<Readings>& readings, int f, const Greens& greens) {
  constexpr double least_freedom = 0.01;  // the degrees of freedom below which a source is skipped
  Dense<ComplexFloat> weights = Dense<ComplexFloat>::Zero(responses.rows(), responses.cols());
  for (const int j : problem.slices_of[f]) {
    const Readings& own = readings[j];
    std::vector<int> heard;
    std::vector<float> variances;
    for (int k = 0; k < std::ssize(own.places); ++k) {
      if (own.variances(k) * own.strengths(k) < least_freedom) continue;
      heard.push_back(own.places[k]);
      variances.push_back(static_cast<float>(own.variances(k) * own.scales(k) * own.scales(k)));
    }
    const Dense<Complex> of_wave = own.whitener * own.flaws.asDiagonal();
    const Dense<Complex> whitened =
        ComplexBlas::product(of_wave, As::is, responses(Eigen::all, heard).cast<Complex>(), As::is);
    weights(Eigen::all, heard) +=
        ComplexBlas::product(of_wave, As::adjoint, whitened, As::is).cast<ComplexFloat>() *
        Eigen::Map<const Eigen::VectorXf>(variances.data(), std::ssize(variances)).asDiagonal();
  }
  std::vector<int> heard;
  std::vector<Position> own_places;
  for (int k = 0; k < weights.cols(); ++k) {
    if (weights.col(k).isZero(0)) continue;
    heard.push_back(k);
    own_places.push_back(places[k]);
  }
  return greens.gradient_of_trace(own_places, weights(Eigen::all, heard));
}

// Minus the real part of adjoint(J) J, for J the whitened Jacobian with the whitened readings as a last
// column.
Values squares_at(const OpenProblem& problem, const OpenState& state, const Responses& responses,
                  const std::vector<Readings>& readings, int f, const Greens& greens) {
  const OpenLayout layout(problem, state);
  const std::vector<Position> places = source_places_of(problem, state);
  const std::vector<int>& slices = problem.slices_of[f];
  const Eigen::Index sensors = problem.count_sensors(), knots = problem.maps.knots(), side = layout.size + 1;
  Dense<ComplexFloat> amplitudes = Dense<ComplexFloat>::Zero(std::ssize(places), std::ssize(slices));
  for (int k = 0; k < amplitudes.cols(); ++k) {
    const Readings& own = readings[slices[k]];
    amplitudes(own.places, k) = own.matches.cwiseProduct(own.variances)
                                    .cwiseProduct(own.scales)
                                    .head(std::ssize(own.places))
                                    .cast<ComplexFloat>();
  }
  const Dense<ComplexFloat> moves = by_moves(problem.domain, state.sources, greens);
  Values squares = Values::Zero(side * side);
  const int stride = hessian_stride(problem);
  std::vector<Eigen::RowVectorXcf> sums(slices.size());
  for (std::size_t k = 0; k < slices.size(); ++k) {
    const Readings& own = readings[slices[k]];
    if ((k + f) % stride != 0)
      sums[k] = own.weighted.conjugate().cwiseProduct(own.flaws).transpose().cast<ComplexFloat>();
  }
  Dense<ComplexFloat> whitened;
  Dense<float> stacked;
  greens.for_each_jacobian(
      places, amplitudes, sums, [&](int k, const Eigen::Ref<const Dense<ComplexFloat>>& by_medium) {
        const Readings& own = readings[slices[k]];
        // A slice that the Hessian leaves out has one row, which is its part of the gradient.
        const bool is_left_out = sums[k].size() > 0;
        const Dense<Complex> whitener =
            is_left_out ? Dense<Complex>(own.weighted.adjoint()) : std::sqrt(stride) * own.whitener;
        const Dense<ComplexFloat> of_wave = (whitener * own.flaws.asDiagonal()).cast<ComplexFloat>();
        whitened.resize(whitener.rows(), side);
        const auto put = [&](const Eigen::Ref<const Dense<ComplexFloat>>& part, Eigen::Index first) {
          if (part.rows() == sensors) {
            ComplexFloatBlas::multiply(of_wave, As::is, part, As::is,
                                       whitened.middleCols(first, part.cols()));
          } else {
            whitened.middleCols(first, part.cols()) = part;
          }
        };
        put(by_medium.leftCols(knots), 0);
        put(by_medium.rightCols(physics::count), layout.physics);
        put(moves *
                amplitudes.col(k).tail(moves.cols() / 2).transpose().replicate(2, 1).reshaped().asDiagonal(),
            layout.moves);
        whitened.middleCols(layout.gains, sensors) = (whitener * own.wave.asDiagonal()).cast<ComplexFloat>();
        whitened.middleCols(layout.delays, sensors) =
            whitened.middleCols(layout.gains, sensors) *
            ComplexFloat(0, -static_cast<float>(problem.data.all[slices[k]].frequency));
        if (is_left_out) {
          squares.reshaped(side, side).row(layout.size).head(layout.size) -=
              whitened.row(0).head(layout.size).real().array();
          return;
        }
        whitened.rightCols(1) = (own.white / std::sqrt(stride)).cast<ComplexFloat>();
        stacked =
            Eigen::Map<const Dense<float>>(reinterpret_cast<const float*>(whitened.data()), 2 * sensors, side)
                .transpose();
        Blas<float>::subtract_square(stacked, Eigen::Map<Dense<float>>(squares.data(), side, side));
      });
  squares.reshaped(side, side).row(layout.size).head(knots) +=
      determinant_gradient(problem, places, responses.at(f), readings, f, greens).array().transpose();
  return squares;
}

}  // namespace

OpenLayout::OpenLayout(const OpenProblem& problem, const OpenState& state)
    : gains(problem.maps.knots()),
      delays(gains + problem.count_sensors()),
      moves(delays + problem.count_sensors()),
      physics(moves + 2 * static_cast<int>(state.sources.size())),
      size(physics + physics::count) {}

Reals OpenLayout::values_of(const OpenState& state) const {
  Reals values(size);
  values << state.medium.head(gains), state.gains, state.delays, Reals::Zero(physics - moves),
      state.medium.tail(physics::count);
  return values;
}

OpenState OpenLayout::with_values(const Domain& domain, OpenState state, const Reals& values) const {
  state.medium << values.head(gains), values.tail(physics::count);
  state.gains = values.segment(gains, delays - gains);
  state.delays = values.segment(delays, moves - delays);
  for (int k = moves; PointSource & source : state.sources) {
    if (!source.is_known) source.place = domain.moved(source.place, values(k), values(k + 1));
    k += 2;
  }
  return state;
}

int hessian_stride(const OpenProblem& problem) {
  constexpr double readings_per_knot = 4;
  // This limit leaves each frequency and each recording a few slices.
  const int most = std::max(std::min(problem.recordings(), problem.frequencies()) / 3, 1);
  return std::clamp(static_cast<int>(problem.count_readings() / (readings_per_knot * problem.maps.knots())),
                    1, most);
}

NormalEquations normal_equations_of(const OpenProblem& problem, const OpenState& state,
                                    const Responses& responses, const std::vector<Readings>& readings) {
  const int size = OpenLayout(problem, state).size;
  NormalEquations equations{large_zeros<double>(size), Reals::Zero(size)};
  for (const Values& part : responses.gather([&](int f, const Greens&greens) {
         return squares_at(problem, state, responses, readings, f, greens);
       })) {
    const Eigen::Map<const Dense<float>> squares(part.data(), size + 1, size + 1);
    equations.hessian.triangularView<Eigen::Lower>() -= 2 * squares.topLeftCorner(size, size).cast<double>();
    equations.gradient += 2 * squares.row(size).head(size).transpose().cast<double>();
  }
  // The gradient of the logarithmic determinants by the gains.
  for (const Readings& own : readings) {
    equations.gradient.segment(problem.maps.knots(), problem.count_sensors()) +=
        (own.flaws.array() != 0.0).select(2 * (1 - own.noise.array() * own.precisions().array()), 0).matrix();
  }
  return equations;
}

}  // namespace sdpinn::spectral
