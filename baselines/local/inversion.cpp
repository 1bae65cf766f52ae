#include "baselines/local/inversion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"

namespace sdpinn::local {
namespace {

// The range of the smoothings that are tried, in units of a voxel's shortest side.
constexpr double least_smoothing = 0.5, most_smoothing = 5;
constexpr double smoothing_factor = 1.3;  // from one to the next
// Noise biases k^2 upwards. The smoothing is enough once a further step lowers k^2 by under this share.
constexpr double tolerated_bias = 0.01;
// Smoothing a medium that varies lowers k^2 too, but by the same amount at each step, while the noise's part
// dwindles. So the smoothing is also enough once the change is both small and steady.
constexpr double largest_drift = 0.04;     // a small change is under this share of k^2
constexpr double least_persistence = 0.6;  // a steady change is over this share of the one before
constexpr double median_window = 1.5;      // the window for the median k^2, in a voxel's shortest sides
// An edge in the medium looks like a loss or a gain, so the loss has a window that is wider by this factor.
constexpr double loss_widening = 3;

double shortest_side(const Grid& grid) { return std::min({grid.dx, grid.dy, grid.dz}); }

Plane only_at(const Voxels& places, Plane values) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = places[i] ? values[i] : 0;
  return values;
}

}  // namespace

VolumeInversion::VolumeInversion(Frames& frames, const Observation& observation, bool of_curl)
    : frames_(frames), components_(observation.components), of_curl_(of_curl) {
  const Grid& grid = frames.grid;
  const int span = of_curl ? 5 : 3;
  if (std::min({grid.nx, grid.ny, grid.nz}) < span)
    throw InputError(fmt::format("the volume is {} x {} x {}, and {} needs {} voxels along each axis",
                                 grid.nx, grid.ny, grid.nz, of_curl ? "the curl's Laplacian" : "a Laplacian",
                                 span));
  // Scanners write zeros where they have masked the air.
  for (std::size_t i = 0; i < grid.locations(); ++i) {
    measured_.push_back(
        std::ranges::all_of(frames.all, [&](const Frame& frame) { return frame.is_measured[i]; }) &&
        std::ranges::any_of(frames.all, [&](const Frame& frame) { return frame.u[i] != 0.0; }));
  }
  object_ = closed(measured_, grid);
  for (std::size_t i = 0; i < object_.size(); ++i) object_[i] = object_[i] && is_in_mask(observation, i);
  inner_ = within_cube(of_curl ? within_cross(object_, grid) : object_, grid);
  if (std::ranges::count(inner_, true) == 0)
    throw InputError(fmt::format(
        "the measured part is nowhere {} voxels thick, which the stencil needs; check the mask and the gaps",
        span));
  // The frames have no wavenumbers yet, so the gaps are filled by Laplace's equation.
  has_gaps() ? fill_gaps(Map(grid.locations())) : choose_smoothing();
}

void VolumeInversion::fill_gaps(const Map& slowness) {
  const Grid& grid = frames_.grid;
  const Voxels places = within_cross(object_, grid);
  Voxels is_fixed = measured_;
  for (std::size_t i = 0; i < is_fixed.size(); ++i) is_fixed[i] = measured_[i] || !object_[i];
  share_out(frames_.threads, frames_.all.size(), [&](std::size_t k) {
    Frame& frame = frames_.all[k];
    Map squares = slowness;
    for (double& square : squares) square *= frame.wavenumber * frame.wavenumber;
    const Operator helmholtz = [&](const Plane& u, bool transposed) {
      return helmholtz_at(places, u, squares, grid, transposed);
    };
    const bool is_steady = frame.inertia == frame.u;
    fill(frame.u, is_fixed, helmholtz, 0);
    if (is_steady) frame.inertia = frame.u;
    if (!is_steady) fill(frame.inertia, is_fixed, helmholtz, 0);
  });
  choose_smoothing();
}

VolumeInversion::Products VolumeInversion::products_of(std::size_t first_frame, double smoothing) const {
  const Grid& grid = frames_.grid;
  const Frame* frames = &frames_.all[first_frame];
  Products sums{Map(grid.locations()), Plane(grid.locations()), {}};
  for (int component = 0; component < static_cast<int>(components_); ++component) {
    const auto wave = [&](Plane Frame::*part) {
      return of_curl_ ? curl({&(frames[0].*part), &(frames[1].*part), &(frames[2].*part)}, component, grid)
                      : frames[component].*part;
    };
    // Both sides are cut off at the rim alike, so the smoothing keeps their ratio.
    const Plane left = window_sums(only_at(inner_, stiffness(wave(&Frame::u), grid)), grid, smoothing),
                right = window_sums(only_at(inner_, mass(wave(&Frame::inertia), grid)), grid, smoothing);
    for (std::size_t i = 0; i < left.size(); ++i) {
      sums.power[i] += std::norm(right[i]);
      sums.crossed[i] += std::conj(right[i]) * left[i];
    }
  }
  const Map power = window_sums(sums.power, grid, median_window * shortest_side(grid));
  const Plane crossed = window_sums(sums.crossed, grid, median_window * shortest_side(grid));
  Map real, imaginary;
  for (std::size_t i = 0; i < power.size(); ++i) {
    if (!inner_[i]) continue;
    real.push_back(crossed[i].real() / power[i]);
    imaginary.push_back(crossed[i].imag() / power[i]);
  }
  sums.usual = {median_of(real), median_of(imaginary)};
  return sums;
}

std::vector<VolumeInversion::Products> VolumeInversion::products_at(double smoothing) const {
  std::vector<Products> all(frames_.all.size() / components_);
  share_out(frames_.threads, all.size(),
            [&](std::size_t k) { all[k] = products_of(k * components_, smoothing); });
  return all;
}

void VolumeInversion::choose_smoothing() {
  const double side = shortest_side(frames_.grid);
  smoothing_ = least_smoothing * side;
  products_ = products_at(smoothing_);
  double last_change = INFINITY;
  while (smoothing_ * smoothing_factor < most_smoothing * side) {
    std::vector<Products> next = products_at(smoothing_ * smoothing_factor);
    // Each frequency is weighted as in the estimate, by the power that is left after the smoothing.
    double before = 0, after = 0;
    for (std::size_t k = 0; k < next.size(); ++k) {
      if (std::isnan(next[k].usual.real())) continue;
      const double weight = std::reduce(next[k].power.begin(), next[k].power.end()) *
                            std::pow(frames_.all[k * components_].omega, 2);
      before += weight * products_[k].usual.real();
      after += weight * next[k].usual.real();
    }
    const double change = after > 0 ? before / after - 1 : 0;
    if (change < tolerated_bias || (change < largest_drift && change > least_persistence * last_change))
      return;
    last_change = change;
    smoothing_ *= smoothing_factor;
    products_ = std::move(next);
  }
}

std::vector<ModePeak> VolumeInversion::peaks() const {
  std::vector<ModePeak> peaks;
  for (const Products& products : products_)
    peaks.insert(peaks.end(), components_, {std::sqrt(products.usual.real())});
  return peaks;
}

// The exponent p in loss tangent ~ frequency^p: -1 under a constant alpha, and 1 under a viscosity.
double VolumeInversion::loss_exponent() const {
  constexpr double prior_span = 0.03;  // over a narrower spread of log frequency, p shrinks to 0
  double count = 0, level = 0, loss = 0, level2 = 0, both = 0;
  for (std::size_t k = 0; k < products_.size(); ++k) {
    const double l = std::log(frames_.all[k * components_].omega),
                 tangent = std::log(std::abs(products_[k].usual.imag()) / products_[k].usual.real());
    if (!std::isfinite(tangent)) continue;
    ++count;
    level += l;
    loss += tangent;
    level2 += l * l;
    both += l * tangent;
  }
  if (count == 0) return 0;
  return std::clamp(
      (both - level * loss / count) / (level2 - level * level / count + prior_span * prior_span * count),
      -1.0, 1.0);
}

Estimate VolumeInversion::estimate(double width) const {
  const Grid& grid = frames_.grid;
  Map crossed(grid.locations()), power = crossed, lost = crossed, stored = crossed;
  const double exponent = loss_exponent();
  for (std::size_t k = 0; k < products_.size(); ++k) {
    const Frame& frame = frames_.all[k * components_];
    const double k2 = frame.wavenumber * frame.wavenumber,
                 lossiness = std::pow(frame.omega / frames_.omega, exponent);
    for (std::size_t i = 0; i < power.size(); ++i) {
      const Complex product = k2 * products_[k].crossed[i];
      crossed[i] += product.real();
      power[i] += k2 * k2 * products_[k].power[i];
      lost[i] -= product.imag();
      stored[i] += lossiness * product.real();
    }
  }
  Estimate estimate{window_sums(crossed, grid, width), window_sums(lost, grid, loss_widening * width)};
  power = window_sums(power, grid, width);
  stored = window_sums(stored, grid, loss_widening * width);
  for (std::size_t i = 0; i < power.size(); ++i) {
    estimate.slowness[i] = power[i] > 0 ? estimate.slowness[i] / power[i] : 1;
    // Until the last loop, `damping` holds the loss tangent.
    estimate.damping[i] = stored[i] > 0 ? estimate.damping[i] / stored[i] : 0;
  }
  estimate.slowness = median_filtered(inner_, estimate.slowness, grid);
  extend(inner_, grid, estimate.slowness);
  extend(inner_, grid, estimate.damping);
  for (std::size_t i = 0; i < power.size(); ++i) estimate.damping[i] *= frames_.omega * estimate.slowness[i];
  return estimate;
}

}  // namespace sdpinn::local
