#include "baselines/local/plane.hpp"
#include "common/numerics/blur.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sdpinn::local {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double shortest_wave = 2.5;  // in radians per cell: the differences are tuned to no shorter wave
constexpr double window_reach = 3;     // a window is cut off after so many standard deviations

// A length for which the FFT is fast: a power of two, or three times one.
int quick_length(int at_least) {
  int length = 1;
  while (length < at_least) length *= 2;
  return length >= 8 && length / 4 * 3 >= at_least ? length / 4 * 3 : length;
}

template <class T>
std::vector<T> smoothed(std::vector<T> values, const Grid& grid, double width) {
  for (const Axis& axis : axes_in(grid)) {
    const double in_nodes = width / axis.spacing;
    if (axis.nodes > 1)
      values = gaussian_sums(
          values, {axis.nodes, axis.stride, in_nodes, static_cast<int>(window_reach * in_nodes) + 1});
  }
  return values;
}

}  // namespace

PlaneFft::PlaneFft(const Grid& like, int nx, int ny)
    : grid_{quick_length(nx), like.is_line() ? 1 : quick_length(ny), 0, like.dx, like.dy},
      values_(grid_.locations()) {
  for (std::size_t bin = 0; bin < values_.size(); ++bin)
    wavenumbers_.push_back(std::hypot(wave_vector(bin).x, wave_vector(bin).y));
  forward_ = {{grid_.nx, grid_.ny}, values_.data(), FftDirection::forward};
  backward_ = {{grid_.nx, grid_.ny}, values_.data(), FftDirection::backward};
}

void PlaneFft::load(const Plane& frame, const Grid& from) {
  std::ranges::fill(values_, 0);
  for (int x = 0; x < from.nx; ++x)
    std::copy_n(&frame[from.location(x, 0)], from.ny, &values_[grid_.location(x, 0)]);
}

void PlaneFft::forward() { forward_.run(values_.data()); }
void PlaneFft::backward() { backward_.run(values_.data()); }
double PlaneFft::step_x() const { return two_pi / (grid_.nx * grid_.dx); }
double PlaneFft::step_y() const { return grid_.is_line() ? 0 : two_pi / (grid_.ny * grid_.dy); }

Position PlaneFft::wave_vector(std::size_t bin) const {
  const int x = static_cast<int>(bin / grid_.ny), y = static_cast<int>(bin % grid_.ny);
  return {(2 * x > grid_.nx ? x - grid_.nx : x) * step_x(), (2 * y > grid_.ny ? y - grid_.ny : y) * step_y()};
}

Plane filtered(const Plane& frame, const Grid& grid, PlaneFft& fft, const Map& gain) {
  fft.load(frame, grid);
  fft.forward();
  for (std::size_t bin = 0; bin < gain.size(); ++bin)
    fft.values()[bin] *= gain[bin] / static_cast<double>(gain.size());
  fft.backward();
  Plane result(frame.size());
  for (int x = 0; x < grid.nx; ++x)
    std::copy_n(&fft.values()[fft.grid().location(x, 0)], grid.ny, &result[grid.location(x, 0)]);
  return result;
}

std::array<Axis, 3> axes_in(const Grid& grid) {
  return {{{grid.nx, std::ptrdiff_t{grid.ny} * grid.nz, grid.dx},
           {grid.ny, grid.nz, grid.dy},
           {grid.nz, 1, grid.dz}}};
}

Map window_sums(const Map& values, const Grid& grid, double width) { return smoothed(values, grid, width); }
Plane window_sums(const Plane& values, const Grid& grid, double width) {
  return smoothed(values, grid, width);
}

bool is_inner(const Grid& grid, int x, int y) {
  return x > 0 && x < grid.nx - 1 && (grid.is_line() || (y > 0 && y < grid.ny - 1));
}

Laplacian::Laplacian(const Grid& grid, double wavenumber) : grid_(grid) {
  const double k = std::min(wavenumber, shortest_wave / std::max(grid.dx, grid.is_line() ? 0 : grid.dy));
  const auto second = [](double phase) { return 4 * std::pow(std::sin(phase / 2), 2); };
  along_x_ = k * k / second(k * grid.dx);
  slope_ = k * grid.dx / 2 / std::tan(k * grid.dx / 2);
  if (grid.is_line()) return;
  along_y_ = k * k / second(k * grid.dy);
  const double x = second(k * grid.dx / std::numbers::sqrt2), y = second(k * grid.dy / std::numbers::sqrt2);
  crossed_ = (along_x_ * x + along_y_ * y - k * k) / (x * y);
}

Plane Laplacian::helmholtz(const Plane& u, const Map& squares, bool transposed) const {
  const int ny = grid_.ny, step = grid_.is_line() ? 0 : 1;
  const double side_x = along_x_ - 2 * crossed_, side_y = along_y_ - 2 * crossed_;
  const std::array<std::pair<int, double>, 4> pairs{
      {{ny, side_x}, {step, side_y}, {ny + step, crossed_}, {ny - step, crossed_}}};
  Plane result(u.size());
  for (int x = 1; x < grid_.nx - 1; ++x) {
    for (int i = x * ny + step; i < (x + 1) * ny - step; ++i) {
      result[i] += (squares[i] - 2 * (side_x + side_y) - 4 * crossed_) * u[i];
      for (const auto& [offset, weight] : pairs) {
        if (transposed) {
          result[i + offset] += weight * u[i];
          result[i - offset] += weight * u[i];
        } else {
          result[i] += weight * (u[i + offset] + u[i - offset]);
        }
      }
    }
  }
  return result;
}

}  // namespace sdpinn::local
