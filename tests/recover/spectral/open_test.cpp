#include <catch2/catch.hpp>
#include <cmath>

#include "common/random.hpp"
#include "recover/slices/tones.hpp"
#include "recover/spectral/open/normal_equations.hpp"

namespace sdpinn::test {
namespace {

constexpr double open_wavenumber = 0.6;

// One slice of sensors at random places in 20 x 16 nodes.
spectral::OpenProblem small_open_problem() {
  constexpr int count = 14;
  Random random(3, 0);
  std::vector<Position> sensors;
  FrequencySlice slice;
  slice.u.resize(count);
  for (Complex& value : slice.u) {
    sensors.push_back({19 * random.uniform(), 15 * random.uniform()});
    value = {random.normal(), random.normal()};
  }
  slice.sensors = Reals::Ones(count);
  slice.rate = {1, Complex(0, 1), -1};
  slice.wavenumber = open_wavenumber;
  const FrequencySlices slices{{20, 16}, {slice}, {}};
  return {spectral::make_model(load_equation("wave"), slices), slices, sensors};
}

TEST_CASE("with an open boundary, a source near or far gives Hankel's function") {
  const spectral::OpenProblem problem = small_open_problem();
  spectral::OpenState state = spectral::first_open_state(problem, 0);
  const Position source = GENERATE(Position{-5.3, 4.1}, Position{60, -35});
  state.sources = {{0, source}};
  const Crew alone;
  const Frame found = spectral::Responses(problem, state, {1.5}, alone).at(0).rightCols(1).cast<Complex>();
  const Frame exact = Frame::NullaryExpr(found.size(), [&](Eigen::Index i) {
    const double phase = open_wavenumber * spectral::distance_between(problem.sensors[i], source);
    return Complex(std::cyl_bessel_j(0, phase), -std::cyl_neumann(0, phase));
  });
  CHECK((found - exact * (exact.dot(found) / exact.squaredNorm())).norm() < 0.01 * found.norm());
}

TEST_CASE("the open boundary's gradient is that of the marginal likelihood") {
  const spectral::OpenProblem problem = small_open_problem();
  spectral::OpenState state = spectral::first_open_state(problem, 0);
  state.sources = {{0, {-4, 5}}};
  state.variances.ring *= 50;
  const Crew alone;
  const spectral::Responses responses(problem, state, {1.5}, alone);
  const auto readings = spectral::readings_of(problem, state, responses);
  const Reals gradient = spectral::normal_equations_of(problem, state, responses, readings).gradient;
  const spectral::OpenLayout layout(problem, state);
  const spectral::Basis& basis = problem.maps.bases()[problem.model.main];
  const int unknown =
      GENERATE_COPY(basis.first + basis.knots.nodes() / 2, basis.first + basis.knots.nodes() / 2 + 1,
                    layout.gains + 2, layout.delays + 5);
  const auto misfit_at = [&](double change) {
    Reals values = layout.values_of(state);
    values(unknown) += change;
    spectral::OpenState moved = layout.with_values(problem.domain, state, values);
    const spectral::Responses own(problem, moved, {1.5}, alone);
    // The gradient is that at fixed amplitudes of the sources, where the variances are of their readings.
    const Reals factors =
        readings[0].scales.cwiseQuotient(spectral::Readings(problem, moved, own, 0).scales).cwiseAbs2();
    moved.variances.ring.array() *= factors.head(moved.variances.ring.size()).array();
    moved.sources[0].variance *= factors(moved.variances.ring.size());
    return spectral::misfit_of(spectral::readings_of(problem, moved, own));
  };
  CHECK(gradient(unknown) == Approx((misfit_at(0.01) - misfit_at(-0.01)) / 0.02).epsilon(0.03).margin(0.05));
}

TEST_CASE("two tones that a short record cannot resolve are parted exactly") {
  Observation record{{.nx = 12, .nt = 60, .dt = 0.5}, {}, {}, {}, {}};
  for (int sensor = 0; sensor < record.grid.nx; ++sensor) {
    for (int t = 0; t < record.grid.nt; ++t)
      record.u.push_back(3 + std::cos(0.30 * t + sensor) + 0.5 * std::cos(0.36 * t - 2 * sensor));
  }
  std::vector<FrequencySlice> tones = steady_tones(record, 1e-10);
  REQUIRE(tones.size() == 2);
  std::ranges::sort(tones, {}, &FrequencySlice::frequency);
  CHECK(tones[0].frequency == Approx(0.60));
  CHECK(std::abs(tones[1].u(4) - std::polar(0.5, -8.0)) < 1e-5);
}

}  // namespace
}  // namespace sdpinn::test
