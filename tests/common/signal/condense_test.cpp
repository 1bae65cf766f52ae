#include "common/signal/condense.hpp"

#include "common/signal/band_pass.hpp"
#include "common/signal/traces.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

using Formula = std::function<double(double, double, double)>;

Formula burst(double centre, double width, double period) {
  return [=](double x, double y, double t) {
    const double late = t - centre - x - 2 * y;
    return std::exp(-late * late / (width * width)) * std::sin(two_pi * late / period);
  };
}

Grid frames(int nt) { return {10, 6, nt, 1, 0.5, 1}; }

// The RMS difference from the formula at the times that the result claims.
double error_from(const Formula& formula, const Condensed& result) {
  const Grid& grid = result.observation.grid;
  Observation difference =
      sampled(grid, [&](double x, double y, double t) { return formula(x, y, t + result.first_frame); });
  for (std::size_t i = 0; i < grid.samples(); ++i) difference.u[i] -= result.observation.u[i];
  return std::sqrt(moments_of(difference.u).variance);
}

int last_frame(const Condensed& result) {
  return result.first_frame + (result.observation.grid.nt - 1) * result.frame_step;
}

}  // namespace

TEST_CASE("a short record comes back untouched, however oversampled or partly silent") {
  const Formula formula =
      GENERATE(burst(0, 1e9, 100), burst(160, 50, 20), Formula([](double, double, double) { return 0.0; }));
  Observation observation = sampled(frames(GENERATE(20, 256)), formula);
  add_noise(observation, 0.01);
  const Condensed result = condense(observation);
  CHECK(result.observation.u == observation.u);
  CHECK((result.first_frame == 0 && result.frame_step == 1 && !result.observation.noise_sd));
}

TEST_CASE("silence is cut, whatever the offsets") {
  const int nt = GENERATE(250, 4000), centre = 2 * nt / 3;
  Observation observation = sampled(frames(nt), burst(centre, 12, 12));
  add_noise(observation, GENERATE(0.0, 0.03));
  for (std::size_t i = 0; i < observation.u.size(); ++i)
    observation.u[i] += static_cast<double>(i - i % nt) / 100;
  const Condensed result = condense(observation);
  CHECK(result.frame_step == 1);
  CHECK(result.observation.grid.nt < 150);
  CHECK(result.first_frame <= centre - 16);
  CHECK(last_frame(result) >= centre + 14 + 16);
  CHECK(result.observation.u[0] == observation.u[result.first_frame]);
}

TEST_CASE("decimation keeps the signal in place, bridges dropouts and averages the noise") {
  const Formula formula = burst(0, 1e9, 200);
  Observation observation = sampled(frames(2400), formula);
  const double noise = GENERATE(0.0, 0.2);
  add_noise(observation, noise);
  for (std::size_t i = 0; i < observation.u.size(); i += 97) observation.u[i] = missing;
  std::ranges::fill(trace_at(observation, 0), missing);
  const Condensed result = condense(observation);
  CHECK((result.frame_step >= 8 && result.frame_step <= 10));
  CHECK(result.observation.grid.dt == result.frame_step);
  CHECK(measured_share(result.observation) == Approx(59.0 / 60));
  CHECK(error_from(formula, result) ==
        Approx(result.observation.noise_sd.value_or(-1)).epsilon(0.05).margin(1e-3));
  CHECK(error_from(formula, result) < 1e-3 + noise / 2.5);
}

TEST_CASE("decimation spares a weak high tone") {
  const Formula formula = [](double x, double y, double t) {
    return burst(0, 1e9, 400)(x, y, t) + 0.03 * burst(0, 1e9, 13)(x, y, t);
  };
  const Condensed result = condense(sampled(frames(1500), formula));
  CHECK(result.frame_step == 3);
  CHECK(error_from(formula, result) < 1e-3);
}

TEST_CASE("a long record that is not oversampled keeps its loudest window") {
  const Condensed result = condense(sampled(frames(3000), burst(2000, 900, 9)));
  CHECK(result.frame_step == 1);
  CHECK(result.observation.grid.nt == 512);
  CHECK(result.first_frame == Approx(2007 - 256).margin(10));
}

TEST_CASE("diffusion keeps its start, and still obeys its equation") {
  const int nt = GENERATE(200, 2000);
  const double rate = 3.0 / nt;
  const Condensed result = condense(sampled(
      frames(nt), [=](double x, double, double t) { return 20 + std::exp(-rate * t) * std::cos(0.3 * x); }));
  const std::vector<double>& u = result.observation.u;
  CHECK(result.first_frame < nt / 20);
  CHECK(last_frame(result) > 3 * nt / 4);
  CHECK(result.observation.grid.nt <= 256);
  CHECK(std::log((u[0] - 20) / (u[1] - 20)) / result.observation.grid.dt == Approx(rate).epsilon(1e-6));
}

TEST_CASE("the frames that a band-pass spoils are dropped, unless the record is quiet there") {
  const Formula steady = burst(0, 1e9, 10);
  Observation observation = sampled(frames(240), steady);
  band_pass(observation, {0.07, 0.13});
  const Condensed result = condense(observation);
  CHECK((result.first_frame >= 20 && last_frame(result) < 220 && result.observation.grid.nt >= 120));
  CHECK(error_from(steady, result) < error_from(steady, {observation}) / 5);

  observation = sampled(frames(240), burst(230, 90, 10));
  band_pass(observation, {0.07, 0.13});
  const Condensed late = condense(observation);
  CHECK(late.first_frame < 50);
  CHECK(last_frame(late) < 220);
}

}  // namespace sdpinn::test
