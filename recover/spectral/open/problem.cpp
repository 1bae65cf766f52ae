#include "recover/spectral/open/problem.hpp"

#include <algorithm>
#include <numbers>

namespace sdpinn::spectral {
namespace {

// A quantile of the slices' wavenumbers, in the uniform medium that the fit starts from.
double wavenumber_in(const FrequencySlices& data, double quantile) {
  return data.all[static_cast<std::size_t>(quantile * static_cast<double>(data.all.size() - 1))].wavenumber;
}

// A burst that has passed a sensor leaks little there. One that is passing when the record ends leaks about
// as much as was recorded. One that is yet to come leaves only noise, which the maps would take for damping.
// Such readings get this extra variance, which rules them out. `floor` is the noise.
Reals unrecorded_power(const Reals& loudness, const Reals& leaked, double floor) {
  constexpr double cut_off_leakage = 1e-3;  // of the power: a record that leaks less is whole
  // In a field that never ends all sensors leak alike, within this factor of the lowest tenth.
  constexpr double usual_spread = 6;
  constexpr double useless_leakage = 0.03;  // the excess, as a share of a sensor's power, that adds 1
  const double is_cut_off = std::clamp((leaked.mean() - floor) / cut_off_leakage, 0.0, 1.0);
  const Eigen::ArrayXd shares = (leaked.array() + floor) / (loudness.array() + floor + 1e-300);
  const Eigen::ArrayXd measured = (loudness.array() > 0).select(shares, NAN);
  const double usual = std::fmax(usual_spread * quantile_of(measured, 0.1), 0);
  return is_cut_off * ((shares - usual).max(0) / useless_leakage).square();
}

}  // namespace

Reals leaked_power(const FrequencySlice& slice) {
  if (slice.leakage[1].size() == 0) return Reals::Zero(slice.u.size());
  return slice.leakage[1].cwiseAbs2() / std::norm(slice.rate[1]);
}

OpenProblem::OpenProblem(Model own_model, FrequencySlices own_data, std::vector<Position> own_sensors)
    : model(std::move(own_model)),
      data(std::move(own_data)),
      sensors(std::move(own_sensors)),
      domain(data.lattice, 2 * std::numbers::pi / wavenumber_in(data, 0.5)),
      maps(model, domain, count_readings()),
      // Waves have two degrees of freedom for each wavelength round the region.
      ring(domain.ring(domain.radius() + domain.margin() / 2,
                       static_cast<int>(2 * wavenumber_in(data, 1) * domain.radius()) + 8)) {
  if (!std::ranges::all_of(sensors, [&](Position place) { return domain.holds(place); }))
    throw NoFit(Obstacle::no_tile);
  const int last = std::ranges::max_element(data.all, {}, &FrequencySlice::recording)->recording;
  loudness.setZero(count_sensors(), last + 1);
  unrecorded = loudness;
  Reals counts = Reals::Constant(last + 1, 1e-300), floors = Reals::Zero(last + 1);
  for (int j = 0; j < std::ssize(data.all); ++j) {
    const FrequencySlice& slice = data.all[j];
    if (j == 0 || slice.rate != data.all[j - 1].rate) slices_of.emplace_back();
    slices_of.back().push_back(j);
    frequency_of.push_back(frequencies() - 1);
    loudness.col(slice.recording) += slice.u.cwiseAbs2();
    unrecorded.col(slice.recording) += leaked_power(slice);
    floors(slice.recording) += slice.noise;
    ++counts(slice.recording);
  }
  for (int r = 0; r <= last; ++r) {
    loudness.col(r) /= counts(r);
    unrecorded.col(r) =
        unrecorded_power(loudness.col(r), unrecorded.col(r) / counts(r), floors(r) / counts(r));
  }
}

double OpenProblem::count_readings() const {
  double count = 0;
  for (const FrequencySlice& slice : data.all) count += slice.sensors.sum();
  return count;
}

// These variances are only starting values, and no longer matter after a few steps.
OpenState first_open_state(const OpenProblem& problem, double level) {
  const Reals each_frequency = Reals::Ones(problem.frequencies());
  const auto places = std::ssize(problem.ring);
  OpenState state{
      Reals::Zero(problem.maps.size()),
      Reals::Zero(problem.count_sensors()),
      Reals::Zero(problem.count_sensors()),
      {},
      {.ring = Dense<double>::Constant(places, problem.recordings(), 0.01 / static_cast<double>(places)),
       .ring_factor = each_frequency,
       .hum = 1e-3 * each_frequency,
       .white = 0.1 * each_frequency,
       .of_loudness = 0.01,
       .of_leakage = 0.1,
       .faultiness = Reals::Ones(problem.count_sensors())}};
  problem.maps.knots_of(problem.model.main, state.medium).setConstant(level);
  if (!problem.model.law) state.medium.tail(physics::count)(physics::slope) = problem.model.first_slope;
  return state;
}

}  // namespace sdpinn::spectral
