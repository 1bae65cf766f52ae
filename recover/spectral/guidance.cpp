#include "recover/spectral/guidance.hpp"

#include <numbers>

#include "common/numerics/quantile.hpp"
#include "recover/spectral/result.hpp"

namespace sdpinn::spectral {
namespace {

// The prior's standard deviation, of the main map's mean over a wavelength, is the larger of these.
constexpr double prior_width_in_sigmas = 3;  // in the guide's sigmas
constexpr double least_prior_width = 0.25;   // in the logarithm of c2

Reals in_tile(const Scan& scan, int index, const Reals& values) {
  const Tile& tile = scan.tiles[index];
  return values.reshaped(scan.lattice().ny, scan.lattice().nx)
      .block(tile.y.first, tile.x.first, tile.y.count, tile.x.count)
      .reshaped();
}

}  // namespace

WaveFrequencies frequencies_of(const Guide& guide, const Grid& grid) {
  constexpr double fewest_points = 3;  // to a wavelength
  const double speed = std::sqrt(median_of(guide.c2) * std::exp(guide.shift_to(guide.bands.back().high)));
  return {guide.bands, speed / (fewest_points * (grid.is_line() ? grid.dx : std::max(grid.dx, grid.dy)))};
}

void take_wavenumbers(const Guide& guide, FrequencySlices& slices) {
  const double usual = median_of(guide.c2);
  for (FrequencySlice& slice : slices.all) {
    const double omega = slice.frequency * slices.frequency;
    const double wavenumber =
        omega * slices.spacing / std::sqrt(usual * std::exp(guide.shift_to(omega / (2 * std::numbers::pi))));
    if (!slice.is_mean()) slice.wavenumber = wavenumber;
  }
}

GuideMap guide_map_of(const Guide& guide, const Scan& scan) {
  const Lattice &lattice = scan.lattice(), own{scan.grid.nx, scan.grid.ny};
  const Eigen::Map<const Reals> c2(guide.c2.data(), own.nodes()), sigma(guide.sigma.data(), own.nodes());
  const double shift = (scan.model.law ? 0 : guide.shift_to(scan.frequency())) -
                       std::log(scan.model.maps[scan.model.main].unit);
  // A given value has no sigma, and is held by a penalty of its own.
  Reals shares = (sigma.array() > 0).select(sigma.cwiseQuotient(c2), NAN);
  shares = shares.array().isNaN().select(std::fmin(median_of(shares), 1.0), shares);
  GuideMap map{Reals(lattice.nodes()), Reals(lattice.nodes())};
  for (int x = 0, node = 0; x < lattice.nx; ++x) {
    for (int y = 0; y < lattice.ny; ++y, ++node) {
      const Shares place =
          shares_at(own, (x - scan.first.x) / scan.record.step.x, (y - scan.first.y) / scan.record.step.y);
      map.levels(node) = std::log(combined(place, c2)) + shift;
      map.sigmas(node) = combined(place, shares);
    }
  }
  return map;
}

std::optional<PriorMean> prior_mean_in(const Scan& scan, int tile) {
  if (!scan.guide) return std::nullopt;
  const Lattice& lattice = scan.lattice();
  const double wavelength = 2 * std::numbers::pi / scan.model.wavenumber;
  const double nodes_in_wave = lattice.is_line() ? wavelength : wavelength * wavelength / lattice.aspect;
  const Reals sigmas = in_tile(scan, tile, scan.guide->sigmas);
  return PriorMean{in_tile(scan, tile, scan.guide->levels),
                   nodes_in_wave * (prior_width_in_sigmas * sigmas).cwiseMax(least_prior_width).cwiseAbs2()};
}

double sigma_of_first_tiles(const Scan& scan) {
  std::vector<double> ratios;
  for (const auto& [tile, first_tile] : scan.first_tiles) {
    const Reals own = first_tile.layers.col(layer::of_sigma(scan.model.main)).unaryExpr(&widened);
    std::ranges::transform(own, in_tile(scan, tile, scan.guide->sigmas), std::back_inserter(ratios),
                           std::divides());
  }
  return median_of(ratios);
}

}  // namespace sdpinn::spectral
