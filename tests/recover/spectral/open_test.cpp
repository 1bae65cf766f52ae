#include <catch2/catch.hpp>
#include <cmath>

#include "common/numerics/random.hpp"
#include "recover/slices/cleaning.hpp"
#include "recover/slices/tones.hpp"
#include "recover/spectral/open/normal_equations.hpp"
#include "recover/spectral/physics/selection.hpp"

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
  const Communicator alone;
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
  const Communicator alone;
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
    // The gradient holds the variances of the sources' amplitudes fixed. The state's variances are those of
    // their readings, so they are rescaled.
    const Reals factors =
        readings[0].scales.cwiseQuotient(spectral::Readings(problem, moved, own, 0).scales).cwiseAbs2();
    moved.variances.ring.array() *= factors.head(moved.variances.ring.size()).array();
    moved.sources[0].variance *= factors(moved.variances.ring.size());
    return spectral::misfit_of(spectral::readings_of(problem, moved, own));
  };
  CHECK(gradient(unknown) == Approx((misfit_at(0.01) - misfit_at(-0.01)) / 0.02).epsilon(0.03).margin(0.05));
}

TEST_CASE("a Hessian from some of the slices comes with the gradient of all") {
  const spectral::OpenProblem one = small_open_problem();
  FrequencySlices slices = one.data;
  slices.all.clear();
  Random random(4, 0);
  constexpr int frequencies = 6, recordings = 120;
  for (int j = 0; j < frequencies * recordings; ++j) {
    FrequencySlice& slice = slices.all.emplace_back(one.data.all.front());
    const auto [f, recording] = std::div(j, recordings);
    slice.recording = recording;
    slice.frequency = 1 + 0.001 * f;
    slice.rate = {1, Complex(0, slice.frequency), -slice.frequency * slice.frequency};
    for (Complex& value : slice.u) value = {random.normal(), random.normal()};
  }
  const spectral::OpenProblem problem(one.model, slices, one.sensors);
  REQUIRE(spectral::hessian_stride(problem) == 2);
  spectral::OpenState state = spectral::first_open_state(problem, 0);
  state.sources = {{1, {-4, 5}}};
  const Communicator alone;
  const std::vector<double> spacings(frequencies, 2);
  const auto misfit_of = [&](const spectral::OpenState& own) {
    return spectral::misfit_of(spectral::readings_of(problem, own, {problem, own, spacings, alone}));
  };
  const spectral::Responses responses(problem, state, spacings, alone);
  const Reals gradient = spectral::normal_equations_of(problem, state, responses,
                                                       spectral::readings_of(problem, state, responses))
                             .gradient;
  // A delay changes neither a column's size nor the determinant.
  const double before = misfit_of(state);
  state.delays(3) += 1e-4;
  CHECK(gradient(spectral::OpenLayout(problem, state).delays + 3) ==
        Approx((misfit_of(state) - before) / 1e-4).epsilon(0.01));
}

TEST_CASE("a sum of readings has the sum of their derivatives") {
  const spectral::OpenProblem problem = small_open_problem();
  const spectral::Greens greens(problem.model, problem.maps, spectral::first_open_state(problem, 0).medium,
                                spectral::OpenLattice(problem.domain, 1.5), problem.data.all.front(),
                                problem.sensors);
  const Eigen::RowVectorXcf weights = problem.data.all.front().u.cast<ComplexFloat>();
  std::vector<Dense<ComplexFloat>> found;
  greens.for_each_jacobian({{-4, 5}, {60, -35}}, Dense<ComplexFloat>::Ones(2, 2), {{}, weights},
                           [&](int, const auto& jacobian) { found.emplace_back(jacobian); });
  CHECK((weights.lazyProduct(found[0]) - found[1]).norm() < 1e-4 * found[1].norm());
}

TEST_CASE("the dispersion gets no more freedom than its frequencies can fix") {
  spectral::Model model = small_open_problem().model;
  spectral::PhysicsEvidence evidence;
  evidence.precision.diagonal().setConstant(1e5);
  evidence.score.setConstant(1e4);
  for (model.frequencies = 2; model.frequencies <= 4; ++model.frequencies) {
    const spectral::PhysicsPrior prior = spectral::select_physics(model, false, evidence);
    CHECK(prior.is_free(spectral::physics::slope));
    CHECK(prior.is_free(spectral::physics::bend) == (model.frequencies > 2));
    CHECK(prior.is_free(spectral::physics::first_ripple) == (model.frequencies > 3));
  }
}

TEST_CASE("the crest of a short burst is no spike, although it reaches no neighbour at that time") {
  Observation record{{.nx = 5, .nt = 160}, {}, {}, {}, {}};
  Random random(5, 0);
  for (int sensor = 0; sensor < record.grid.nx; ++sensor) {
    for (int t = 0; t < record.grid.nt; ++t) {
      const double square = std::pow(0.4 * (t - 20 - 25 * sensor), 2);
      record.u.push_back((1 - 2 * square) * std::exp(-square) + 1e-3 * random.normal());
    }
  }
  record.u[140] += 0.3;
  CHECK(remove_outliers(record, {}).spikes == 1);
  CHECK(std::isnan(record.u[140]));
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
