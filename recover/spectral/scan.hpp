// The spectral fit of a whole scan, which is wavefield reconstruction inversion (van Leeuwen and Herrmann,
// 2013). Over the medium m and the field u of each frequency slice d, it minimises the sum of
//
//   |d - u|^2 / noise + |A(m) u|^2 / model error,
//
// plus the priors, where A is the equation. docs/spectral.md has the full objective. The scan is fitted on no
// more nodes than its waves need, in tiles. A few first tiles find the physics, which the later tiles share.
#pragma once

#include <map>
#include <numbers>

#include "recover/numerics/tiles.hpp"
#include "recover/slices/guide.hpp"
#include "recover/slices/slicing.hpp"
#include "recover/spectral/solver/tile_fit.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn::spectral {

// The direct fit's c2 as the main map, on the scan's lattice.
struct GuideMap {
  Reals levels, sigmas;
};

struct Scan {
  Grid grid;            // the observation's
  SlicedRecord record;  // its slices are on the fit's own lattice
  Position first;       // the observation's first node, on that lattice
  Model model;
  TileOptions options;
  std::vector<Tile> tiles;
  bool has_shots = false;  // several recordings, each of which may be the only one to reach a place
  std::optional<laws::FoundMedium> medium;
  Maps given;  // in the form that the fit takes

  // From the wavenumber analysis:
  std::optional<GuideMap> guide;
  std::vector<Clutter> clutter;  // that was taken out
  // From the first tiles, the few that are fitted before the others:
  Uniform start;
  PhysicsEvidence evidence;
  PhysicsPrior prior;
  SharedPhysics shared;
  std::optional<Hyperparameters> hyperparameters;  // in a large scan
  std::map<int, Summary> first_tiles;              // by tile
  std::vector<Mode> other_modes;                   // from the first tile with most signal that has any

  const Lattice& lattice() const { return record.slices.lattice; }
  double times_covered() const { return 1.0 * tiles.size() * tiles.front().nodes() / lattice().nodes(); }
  // The reference frequency, in cycles.
  double frequency() const { return record.slices.frequency / (2 * std::numbers::pi); }
};

// Throws NoFit if the observation gives no slices. Only a wave equation on a grid can have a guide.
Scan plan_scan(const Observation& observation, const Equation& equation, const RecoverOptions& options,
               const std::optional<Guide>& guide = {});

void set_given(Maps given, Scan& scan);

// Switches the scan to a medium's dispersion law, and forgets any first tiles. `given` is the observation's.
void adopt(const laws::FoundMedium& medium, const Maps& given, double usual_loss, Scan& scan);

// Fits the first tiles, which find the physics. `report` is called from several threads, and may throw.
void fit_first_tiles(Scan& scan, const std::function<void(int done, int total)>& report);

// Empty if the tile has too few sensors, or its fit diverges. `poll` may throw.
Summary fit_tile(const Scan& scan, int tile, const std::function<void()>& poll);

// From the lattice of the fit to the observation's nodes.
Dense<double> on_own_nodes(const Scan& scan, const Dense<double>& layers);
Tile on_own_nodes(const Scan& scan, const Tile& tile);

}  // namespace sdpinn::spectral
