// What the local estimators do to one complex frame: transforms, windows and the Laplacian.
#pragma once

#include <complex>

#include "common/numerics/fft.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::local {

using Complex = std::complex<double>;
using Plane = std::vector<Complex>;  // [nx, ny], or in a volume [nx, ny, nz]

struct Axis {
  int nodes = 1;
  std::ptrdiff_t stride = 1;
  double spacing = 1;

  int node_of(std::ptrdiff_t location) const { return static_cast<int>(location / stride % nodes); }
};

std::array<Axis, 3> axes_in(const Grid& grid);

// The Fourier transform, in place and not normalised, on a grid of at least this size.
class PlaneFft {
 public:
  PlaneFft(const Grid& like, int nx, int ny);

  const Grid& grid() const { return grid_; }
  Plane& values() { return values_; }
  // Puts a frame of the grid `from` in its corner, among zeros.
  void load(const Plane& frame, const Grid& from);
  void forward();
  void backward();

  // In radians per unit of length.
  double step_x() const;
  double step_y() const;
  Position wave_vector(std::size_t bin) const;
  const Map& wavenumbers() const { return wavenumbers_; }

 private:
  Grid grid_;
  Plane values_;
  Map wavenumbers_;
  FftPlan forward_, backward_;
};

// The frame with each wavenumber times `gain`. `fft` needs room for the filter's reach beyond the grid.
Plane filtered(const Plane& frame, const Grid& grid, PlaneFft& fft, const Map& gain);

// The sum round each node under a Gaussian with this standard deviation, in units of length.
Map window_sums(const Map& values, const Grid& grid, double width);
Plane window_sums(const Plane& values, const Grid& grid, double width);

bool is_inner(const Grid& grid, int x, int y);

// A Laplacian by differences that are exact for waves of this wavenumber along the axes, and nearly so in
// other directions. It is zero on the rim.
class Laplacian {
 public:
  Laplacian(const Grid& grid, double wavenumber);

  // laplacian(u) + squares * u, or its transpose.
  Plane helmholtz(const Plane& u, const Map& squares, bool transposed = false) const;
  // The derivative of the k^2 that the differences give by the true k^2, at this wavenumber.
  double slope() const { return slope_; }

 private:
  Grid grid_;
  double along_x_ = 0, along_y_ = 0, crossed_ = 0, slope_ = 1;
};

}  // namespace sdpinn::local
