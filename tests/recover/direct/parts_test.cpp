// The parts of the wavenumber analysis and the direct fit, on lines, planes and volumes.
#include <catch2/catch.hpp>
#include <numbers>

#include "common/numerics/random.hpp"
#include "recover/direct/direct_fit.hpp"
#include "recover/direct/scalar_misfit.hpp"
#include "recover/inverse/roughness.hpp"
#include "recover/numerics/amplitude_kernels.hpp"
#include "recover/slices/trace_model.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/simd_targets.hpp"

namespace sdpinn::test {
namespace {

const std::vector<Box> uneven_boxes{
    {1, {31, 1, 1}}, {2, {13, 11, 1}, {1, 0.7F, 1}}, {3, {9, 8, 7}, {0.8F, 1, 0.6F}}};

Values random_values(Eigen::Index count, double sd, Random& random) {
  Values values(count);
  for (float& value : values) value = static_cast<float>(sd * random.normal());
  return values;
}

Amplitudes random_amplitudes(const Box& box, Random& random) {
  Amplitudes values(box.nodes());
  values.real() = random_values(box.nodes(), 1, random);
  values.imag() = random_values(box.nodes(), 1, random);
  return values;
}

Amplitudes plane_wave(const Box& box, float wavenumber, std::array<float, 3> direction) {
  Values phase = Values::Zero(box.nodes());
  float length = 0;
  for (int axis = 0; axis < box.axes; ++axis) {
    phase += indices_along(box, axis) * box.step[axis] * direction[axis];
    length = std::hypot(length, direction[axis]);
  }
  return (std::complex<float>(0, wavenumber / length) * phase).exp();
}

}  // namespace

TEST_CASE("a Gaussian window has the sum 1 and its stated width along each axis") {
  const Box box{3, {41, 41, 61}, {1, 1, 0.5F}};
  Values spike = Values::Zero(box.nodes());
  spike(box.nodes() / 2) = 1;
  const Values window = smoothed(box, spike, 1.5F);
  CHECK(window.sum() == Approx(1).epsilon(1e-3));
  for (int axis = 0; axis < 3; ++axis) {
    const Values offsets =
        (indices_along(box, axis) - static_cast<float>(box.shape[axis] - 1) / 2) * box.step[axis];
    CHECK((window * offsets.square()).sum() == Approx(2.25).epsilon(0.01));
  }
}

TEST_CASE("distances are Euclid's, and what is carried over stays within its range") {
  const Box box = GENERATE(from_range(uneven_boxes));
  Flags flagged = Flags::Zero(box.nodes());
  flagged(0) = true;
  Values squares = Values::Zero(box.nodes());
  for (int axis = 0; axis < box.axes; ++axis) squares += (indices_along(box, axis) * box.step[axis]).square();
  CHECK((distances_to(box, flagged, 5) - squares.sqrt().min(5)).abs().maxCoeff() < 1e-5);
  Values values = Values::Constant(box.nodes(), NAN);
  values.head(2) << 3, 4;
  const Values carried = carried_over(box, values, values.isFinite().cast<float>());
  CHECK((carried > 2.999F && carried < 4.001F).all());
}

TEST_CASE("the compact stencils are of the fourth order") {
  const Box box = GENERATE(from_range(uneven_boxes));
  const auto error_at = [&](float k) {
    const Amplitudes u = plane_wave(box, k, {1, 0.5F, 0.3F});
    const Values errors = (analysis::stiffness_of(box, u) / analysis::mass_of(box, u) / (k * k) - 1).abs();
    return inner_part(box, Flags::Ones(box.nodes())).select(errors, 0).maxCoeff();
  };
  CHECK(std::log2(error_at(1.4F) / error_at(0.7F)) == Approx(4).margin(0.2));
}

TEST_CASE("the roughness is symmetric, has its stated diagonal, and spares a constant") {
  const Box box = GENERATE(from_range(uneven_boxes));
  Random random(1);
  const Values a = random_values(box.nodes(), 1, random), b = random_values(box.nodes(), 1, random);
  const Roughness roughness = edge_preserving(box, random_values(box.nodes(), 0.01, random), 2, 1.5F, 0.02F);
  CHECK((a * roughness.times(b)).sum() == Approx((b * roughness.times(a)).sum()).epsilon(1e-3));
  CHECK(roughness.times(Values::Ones(box.nodes())).abs().maxCoeff() == 0);
  for (const int node : {0, 1, box.nodes() / 2, box.nodes() - 1})
    CHECK(roughness.times(Eigen::VectorXf::Unit(box.nodes(), node))(node) ==
          Approx(roughness.diagonal()(node)));
}

TEST_CASE("the direct fit's derivative agrees with finite differences, and with its adjoint") {
  const Box box = GENERATE(from_range(uneven_boxes));
  Random random(2);
  const WaveFrame frame{
      1.2,
      {random_amplitudes(box, random), random_amplitudes(box, random), random_amplitudes(box, random)},
      {}};
  analysis::FirstMap first;
  first.law = analysis::BoxLaw({{{-0.3, -0.6, 0.01}, {0.3, 0.2, 0.01}}, 0, -0.4});
  first.loss_power = 2;
  direct::FrameEquation equation(box, frame, first, box.axes == 2);
  const Eigen::Index size = 2 * box.nodes() + direct::number_count;
  const Values x = random_values(size, 0.2, random), change = random_values(size, 1, random);
  constexpr float step = 0.01F;
  equation.linearise(x + step * change);
  Amplitudes slope = equation.residual();
  equation.linearise(x - step * change);
  slope = (slope - equation.residual()) * (0.5F / step);
  equation.linearise(x);
  const Amplitudes derivative = equation.times(change), other = random_amplitudes(box, random);
  CHECK((derivative - slope).matrix().norm() < 1e-3 * slope.matrix().norm());
  CHECK((equation.adjoint(other) * change).sum() ==
        Approx((other.conjugate() * derivative).real().sum()).epsilon(1e-3));
}

TEST_CASE("a record that is cut off obeys the equation at each frequency, once its leakage is counted") {
  const Observation record = plane_waves({14, 12, 90, 0.05, 0.04, 0.02});
  const WaveBands bands = wave_bands_of(record, {});
  const Values inner = inner_part(bands.box, bands.object).cast<float>();
  const WaveFrame& frame = std::ranges::max_element(bands.all, {}, &WaveBand::size)->frames.front();
  const Amplitudes stiffness = analysis::stiffness_of(bands.box, frame.u()) * inner;
  const auto miss = [&](float second, float first) {
    const Amplitudes inertia =
        frame.for_power(second) - std::complex<float>(0, true_alpha / frame.omega) * frame.for_power(first);
    const auto k2 = static_cast<float>(std::pow(frame.omega * bands.spacing, 2) / true_c2);
    return (stiffness - k2 * analysis::mass_of(bands.box, inertia) * inner).matrix().norm() /
           stiffness.matrix().norm();
  };
  CHECK(miss(2, 1) < 1e-3);
  CHECK(miss(0, 0) > 0.03);
}

TEST_CASE("the wavenumber analysis and the direct fit find the wavenumber in a volume") {
  WaveBands bands;
  bands.box = {3, {20, 18, 22}, {1, 1, 0.8F}};
  bands.object = Flags::Ones(bands.box.nodes());
  Random random(3);
  constexpr float k = 0.8F;
  const Amplitudes u = plane_wave(bands.box, k, {1, 0.4F, 0.2F}) +
                       plane_wave(bands.box, k, {-0.3F, 1, -0.8F}) +
                       0.05F * random_amplitudes(bands.box, random);
  bands.all = {{0, 1, {{1, {u}, bands.object}}}};
  const auto analysis = analysis::analysis_of(bands);
  REQUIRE(analysis);
  const Values unknown = Values::Constant(analysis->box.nodes(), NAN);
  direct::ScalarMisfit misfit(*analysis, false);
  const direct::Fit fit = direct::fit(*analysis, misfit, {true, false, {}, unknown, unknown, {}});
  const Values found = ((static_cast<float>(analysis->first.law.curve(0)) - fit.map) / 2).exp();
  CHECK((found / k - 1).abs().maxCoeff() < 0.01);
  CHECK((fit.support > 0.5F).all());
}

TEST_CASE("the kernels on amplitudes give what Eigen's products do, at any length") {
  on_each_simd_target([] {
    Random random(4);
    const Box box{1, {37, 1, 1}};
    const Amplitudes a = random_amplitudes(box, random), b = random_amplitudes(box, random);
    const Values factors = b.real();
    Amplitudes sums = b;
    add_scaled(a, factors, sums);
    CHECK(sums.isApprox(b + a * factors));
    CHECK(scaled(a, factors).isApprox(a * factors));
    CHECK(real_products(a, b).isApprox((a.conjugate() * b).real()));
    Eigen::ArrayXXf moments = Eigen::ArrayXXf::Ones(37, 4), expected = moments;
    add_moments(a.data(), b.data(), 37, {&moments(0, 0), &moments(0, 1), &moments(0, 2), &moments(0, 3)});
    expected << a.abs2(), b.abs2(), (a.conjugate() * b).real(), (a.conjugate() * b).imag();
    CHECK(moments.isApprox(expected + 1));
  });
}

TEST_CASE("a trace's model is that of the process which made it, and gives a lost sample back") {
  // Each sample is this share of the last, plus noise of variance 1.
  constexpr double memory = 0.8, both_sides = 1 + memory * memory;
  Random random(1);
  Dense<double> traces(300, 400);
  double value = 0;
  for (double& sample : traces.reshaped()) sample = value = memory * value + random.normal();
  const TraceModel model(traces);
  CHECK(model.variance() == Approx(1 / (1 - memory * memory)).epsilon(0.05));
  CHECK(model.noise_variance() == Approx(1 / both_sides).epsilon(0.05));
  Reals trace = traces.col(7);
  trace(100) = 50;
  const double predicted = memory * (trace(99) + trace(101)) / both_sides;
  CHECK(model.surprises(trace)(100) == Approx(50 - predicted).margin(0.2));
  CHECK(model.disturbance(model.surprises(trace), 1e6 * Reals::Unit(300, 100))(100) ==
        Approx(50 - predicted).margin(0.2));
}

}  // namespace sdpinn::test
