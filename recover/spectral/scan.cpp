#include "recover/spectral/scan.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <numbers>
#include <numeric>
#include <utility>

#include "common/equation.hpp"
#include "common/medium/quantity_maps.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/spectral/guidance.hpp"

namespace sdpinn::spectral {
namespace {

// A tile's time grows with the cube of its nodes, so all but small scans are tiled.
constexpr int most_untiled = 1200;  // nodes of a plane
constexpr int tile_side = 32;       // in nodes, on a plane
constexpr int line_side = 200;      // in nodes, on a line
constexpr int start_side = 48;      // of the region that the starting uniform medium is fitted to
// The slices that a later tile takes. Once the physics is known, the weaker frequencies add little to a map.
constexpr int most_following = 5;
constexpr int most_following_with_flaws = 8;    // if the tile has to find its sensors' flaws for itself
constexpr std::size_t fewest_for_economy = 16;  // tiles; see TileOptions::is_economical
constexpr int most_first_tiles = 4;
constexpr int economical_first_tiles = 2;  // the rest of the four follow if one of these holds a source
constexpr int fewest_sensors = 4;          // in a tile that is fitted
// Averaging in blocks leaves the shortest wavelength at least this many nodes.
constexpr double fewest_per_block_wavelength = 7;
constexpr double least_share_for_blocks = 0.8;  // of the nodes, that must have a sensor
// Against a uniform medium, a weak wave or one of a similar wavenumber may belong to a region of another
// speed, and be no other mode. So a mode's wavenumber must differ by at least this factor.
constexpr double first_mode_ratio = 2;
constexpr double blind_mode_evidence = 0.15;   // the log-likelihood that it must gain for each sensor
constexpr double guided_mode_evidence = 0.03;  // less will do with a guide, which tells what speeds there are
// The first tiles decide on divergence form for all tiles if they fix it to this standard deviation.
constexpr double settled_form_sd = 0.2;

bool is_small(const Lattice& lattice) {
  return lattice.nodes() <= (lattice.is_line() ? line_side : most_untiled);
}

void coarsen(Scan& scan, const Equation& equation) {
  FrequencySlices& slices = scan.record.slices;
  const Lattice lattice = slices.lattice;
  if (is_small(lattice) || !slices.all.front().places.empty() ||
      scan.record.sensors.mean() < least_share_for_blocks)
    return;
  const Model& model = scan.model;
  const double exponent = 1.0 * model.time_order / std::max(model.spatial_order, 1) + model.first_slope / 2;
  const double wavelength =
      2 * std::numbers::pi / (model.wavenumber * std::exp(exponent * model.highest_level));
  const auto block_for = [&](int nodes, double spacing) {
    const int fewest = lattice.is_line() ? line_side / 2 : tile_side;
    return std::max(static_cast<int>(std::min<double>(wavelength / (spacing * fewest_per_block_wavelength),
                                                      1.0 * nodes / fewest)),
                    1);
  };
  const int block_x = block_for(lattice.nx, 1), block_y = block_for(lattice.ny, lattice.aspect);
  if (block_x * block_y == 1) return;
  slices = coarsened(slices, block_x, block_y);
  scan.first = {in_blocks(0, lattice.nx, block_x), in_blocks(0, lattice.ny, block_y)};
  scan.record.step = {1.0 / block_x, 1.0 / block_y};
  scan.model = make_model(equation, slices);
}

std::vector<Tile> tiles_of(const Lattice& lattice, std::optional<int> asked_side) {
  const int usual_side = is_small(lattice) ? lattice.nodes() : lattice.is_line() ? line_side : tile_side;
  const int side = std::min(asked_side.value_or(usual_side),
                            lattice.is_line() ? 2 * line_side : std::max(usual_side, 3 * tile_side / 2));
  return split_into_tiles(lattice.nx, lattice.ny, side, side);
}

FrequencySlices data_of(const Scan& scan, int index) {
  const Tile& tile = scan.tiles[index];
  FrequencySlices data = cut(scan.record.slices, tile.x.first, tile.x.count, tile.y.first, tile.y.count);
  const bool has_enough = std::ranges::any_of(data.all, [](const FrequencySlice& slice) {
    return (slice.sensors.array() > 0).count() >= fewest_sensors && slice.size > 0;
  });
  if (!has_enough) data.all.clear();
  return data;
}

// Round a tile, as much of the scan as a uniform medium is quickly fitted to.
FrequencySlices surroundings_of(const Scan& scan, int index) {
  const auto widened = [](const Span& span, int nodes) {
    const int count = std::clamp(start_side, span.count, nodes);
    return std::pair(std::clamp(span.first - (count - span.count) / 2, 0, nodes - count), count);
  };
  const auto [first_x, nx] = widened(scan.tiles[index].x, scan.lattice().nx);
  const auto [first_y, ny] = widened(scan.tiles[index].y, scan.lattice().ny);
  return cut(scan.record.slices, first_x, nx, first_y, ny);
}

// The tiles with the most signal, the best first.
std::vector<int> choose_first_tiles(const Scan& scan) {
  std::vector<double> signal(scan.tiles.size());
  for (std::size_t i = 0; i < signal.size(); ++i) {
    for (const FrequencySlice& slice : data_of(scan, static_cast<int>(i)).all)
      signal[i] += slice.size * slice.size * slice.sensors.sum();
  }
  std::vector<int> first_tiles(signal.size());
  std::iota(first_tiles.begin(), first_tiles.end(), 0);
  std::erase_if(first_tiles, [&](int i) { return !(signal[i] > 0); });
  std::ranges::stable_sort(first_tiles, std::greater(), [&](int i) { return signal[i]; });
  if (first_tiles.empty()) throw NoFit(Obstacle::no_tile);
  // Two tiles that lie apart see more of a large scan than four neighbours do.
  const Tile& first = scan.tiles[first_tiles.front()];
  const auto apart = std::ranges::find_if(first_tiles, [&](int i) {
    const Tile& tile = scan.tiles[i];
    return std::abs(tile.x.first - first.x.first) >= first.x.count ||
           std::abs(tile.y.first - first.y.first) >= first.y.count;
  });
  if (scan.options.is_economical && apart != first_tiles.end())
    std::rotate(first_tiles.begin() + 1, apart, apart + 1);
  first_tiles.resize(std::min<std::size_t>(first_tiles.size(), most_first_tiles));
  return first_tiles;
}

using FirstTiles = std::vector<std::unique_ptr<TileFit>>;

bool has_source(const std::unique_ptr<TileFit>& first_tile) { return first_tile->has_source(); }

// A source's near field can be mistaken for dispersion. So on a plane that has later tiles, only the first
// tiles without a source count, unless all have one.
PhysicsEvidence pooled_evidence(const Scan& scan, const FirstTiles& first_tiles) {
  const bool shuns_sources = first_tiles.size() < scan.tiles.size() && !scan.lattice().is_line() &&
                             !std::ranges::all_of(first_tiles, has_source);
  // Tiles overlap, so their sum would count some nodes twice.
  const double share = 1 / scan.times_covered();
  PhysicsEvidence evidence;
  for (const auto& first_tile : first_tiles) {
    if (shuns_sources && first_tile->has_source()) continue;
    evidence.precision += share * first_tile->evidence().precision;
    evidence.score += share * first_tile->evidence().score;
  }
  return evidence;
}

int following_slices(const Scan& scan) {
  if (scan.has_shots || scan.lattice().is_line()) return static_cast<int>(scan.record.slices.all.size());
  const bool has_flaws = std::ranges::any_of(scan.first_tiles, [](const auto& first_tile) {
    return first_tile.second.figures.segment(figure::flaw_sds, flaw_kinds).any();
  });
  return has_flaws && !scan.hyperparameters ? most_following_with_flaws : most_following;
}

// On a line rounds cost next to nothing, and sensors off the lattice need every round to settle.
bool wants_economy(const Scan& scan) {
  return scan.tiles.size() >= fewest_for_economy && scan.model.is_wave && !scan.lattice().is_line() &&
         scan.record.slices.all.front().places.empty();
}

void conjugate(FrequencySlices& slices) {
  for (FrequencySlice& slice : slices.all) {
    if (slice.leakage[1].size() == 0) slice.u = slice.u.conjugate();
  }
}

// The best uniform medium round a first tile. Bulk motion or clutter would mislead this fit, so the
// wavenumbers are held at the guide's if there is one.
Uniform uniform_round(const Scan& scan, int first_tile) {
  const PhysicsPrior prior = first_physics(scan.model, scan.options.anisotropic);
  const FrequencySlices data = surroundings_of(scan, first_tile);
  const TileProblem problem{scan.model, data, Parametrisation(scan.model, data.lattice)};
  Uniform uniform = first_uniform(scan.model, prior);
  ModeSearch search{first_mode_ratio, blind_mode_evidence};
  if (scan.model.law)
    uniform.levels(scan.model.main) =
        scan.medium->usual_map - std::log(scan.model.maps[scan.model.main].unit);
  if (const std::optional<PriorMean> prior_mean = prior_mean_in(scan, first_tile)) {
    const double level = uniform.levels(scan.model.main) = median_of(prior_mean->levels);
    const double speed_spread = std::exp((prior_mean->levels.array() - level).abs().maxCoeff() / 2);
    search = {std::max(first_mode_ratio, nearest_mode_ratio * speed_spread), guided_mode_evidence};
  }
  uniform = fit_uniform(problem, prior, uniform, scan.guide ? Wavenumbers::held : Wavenumbers::fitted);
  if (scan.model.is_wave) uniform.modes = first_modes(problem, uniform, search);
  return uniform;
}

// Settles what the equation leaves open: the main coefficient's sign, and the sign convention of complex
// data. For a wave, the convention only turns the damping's sign, which is settled after the fit.
void choose_start(Scan& scan, int first_tile) {
  const auto try_change = [&](const auto& change) {
    change();
    const Uniform changed = uniform_round(scan, first_tile);
    if (changed.misfit < scan.start.misfit) {
      scan.start = changed;
    } else {
      change();
    }
  };
  scan.start = uniform_round(scan, first_tile);
  if (scan.model.is_wave || scan.model.main == none) return;
  if (scan.model.maps[scan.model.main].term.sign == Sign::any) try_change([&] { scan.model.flip_main(); });
  if (!scan.options.knows_sign) try_change([&] { conjugate(scan.record.slices); });
}

// Drops the leading first tiles until one is found round which a uniform medium can be fitted.
void start_from_one_of(std::vector<int>& first_tiles, Scan& scan) {
  for (;; first_tiles.erase(first_tiles.begin())) {
    try {
      return choose_start(scan, first_tiles.front());
    } catch (const NoFit&) {
      if (first_tiles.size() == 1) throw;
    }
  }
}

}  // namespace

void set_given(Maps given, Scan& scan) {
  scan.record.slices.given = given_values(given, scan.grid, scan.first, scan.record.step);
  scan.given = std::move(given);
}

void adopt(const laws::FoundMedium& medium, const Maps& given, double usual_loss, Scan& scan) {
  scan.medium = medium;
  scan.model.law = medium.law;
  scan.model.reference_level = std::log(scan.record.slices.frequency);
  set_given(laws::given_for_fit(medium, given, scan.frequency(), usual_loss), scan);
  scan.evidence = {};
  scan.first_tiles.clear();
  scan.other_modes.clear();
}

Scan plan_scan(const Observation& observation, const Equation& equation, const RecoverOptions& options,
               const std::optional<Guide>& guide) {
  Scan scan;
  scan.grid = observation.grid;
  SlicingOptions slicing{options.frequency, has_derivative(equation, Derivative::tt),
                         !has_derivative(equation, Derivative::u) && !observation.band, options.condense,
                         options.refinement.noise_sd};
  if (guide) {
    slicing.known = frequencies_of(*guide, observation.grid);
    slicing.left_out = guide->foreign;
    slicing.clutter = scan.clutter = guide->clutter;
  }
  scan.record = slice_observation(observation, slicing);
  if (guide) take_wavenumbers(*guide, scan.record.slices);
  scan.model = make_model(equation, scan.record.slices);
  coarsen(scan, equation);
  set_given(observation.given, scan);
  if (guide && guide->medium) adopt(*guide->medium, observation.given, guide->usual_loss, scan);
  if (guide) scan.guide = guide_map_of(*guide, scan);
  scan.options = {options.anisotropic && !observation.grid.is_line(),
                  observation.phasors.empty() && !scan.record.is_one_period,
                  options.seed,
                  false,
                  {}};
  scan.tiles = tiles_of(scan.lattice(), options.tile);
  scan.options.is_economical = wants_economy(scan);
  scan.has_shots = !observation.more_recordings.empty();
  return scan;
}

void fit_first_tiles(Scan& scan, const std::function<void(int, int)>& report) {
  std::vector<int> first_tiles = choose_first_tiles(scan);
  start_from_one_of(first_tiles, scan);
  auto count = static_cast<int>(first_tiles.size());
  if (scan.options.is_economical) count = std::min(count, economical_first_tiles);
  std::atomic<int> rounds = 0;
  TileOptions options = scan.options;
  options.on_round = [&](int /*round*/, int most) {
    report(std::min(rounds++, count * most - 1), count * most);
  };
  FirstTiles fits;
  // A first tile that diverges is dropped here, and is tried again with the later tiles.
  const auto for_first_tiles_from = [&](int first, const std::function<void(int)>& work) {
    fits.resize(count);
    const auto attempt = [&](int i) {
      try {
        work(first + i);
      } catch (const NoFit&) {
        fits[first + i].reset();
      }
    };
    // A single tile runs outside parallel_for, so that its own loops can use the threads.
    count - first == 1 ? attempt(0) : parallel_for(count - first, attempt);
    for (int i = count - 1; i >= first; --i) {
      if (!fits[i]) first_tiles.erase(first_tiles.begin() + i);
    }
    count -= static_cast<int>(std::erase(fits, nullptr));
    if (first_tiles.empty()) throw NoFit(Obstacle::diverged);
  };
  const auto fit = [&](int i) {
    fits[i] = std::make_unique<TileFit>(scan.model, data_of(scan, first_tiles[i]), scan.start,
                                        prior_mean_in(scan, first_tiles[i]), options);
    fits[i]->run();
  };
  for_first_tiles_from(0, fit);
  if (fits.empty() || std::ranges::any_of(fits, has_source))
    for_first_tiles_from(std::exchange(count, first_tiles.size()), fit);

  scan.evidence = pooled_evidence(scan, fits);
  scan.prior = select_physics(scan.model, scan.options.anisotropic, scan.evidence);
  const PhysicsPosterior posterior = posterior_of(scan.evidence, scan.prior);
  const PhysicsPosterior open =
      posterior_of(scan.evidence, open_physics(scan.model, scan.options.anisotropic));
  scan.shared = {held_at(posterior), count == std::ssize(scan.tiles) ||
                                         open.covariance(physics::divergence, physics::divergence) <
                                             settled_form_sd * settled_form_sd};
  if (count > 1) {
    for_first_tiles_from(0, [&](int i) {
      fits[i]->share(scan.shared);
      fits[i]->run();
    });
  }
  if (fits.empty()) throw NoFit(Obstacle::diverged);
  for (int i = 0; i < count; ++i) {
    scan.first_tiles[first_tiles[i]] = fits[i]->summary();
    if (scan.other_modes.empty()) scan.other_modes = fits[i]->other_modes();
  }
  if (!scan.options.is_economical) return;
  std::vector<Hyperparameters> hyperparameters;
  for (const auto& first_tile : fits) hyperparameters.push_back(first_tile->hyperparameters());
  scan.hyperparameters = plainest_of(hyperparameters);
}

Summary fit_tile(const Scan& scan, int tile, const std::function<void()>& poll) {
  FrequencySlices data = data_of(scan, tile);
  if (data.all.empty()) return {};
  TileOptions options = scan.options;
  options.on_round = [&](int, int) { poll(); };
  const std::vector<int> kept = most_informative(data, following_slices(scan));
  Uniform start = scan.start;
  start.modes = modes_at(start.modes, kept);
  data = only(std::move(data), kept);
  const std::optional<PriorMean> prior_mean = prior_mean_in(scan, tile);
  if (scan.hyperparameters) {
    Hyperparameters hyperparameters = *scan.hyperparameters;
    hyperparameters.errors = hyperparameters.errors.only(kept);
    Model model = scan.model;
    model.maps[model.main].knot_spacing = hyperparameters.knot_spacing;
    try {
      TileFit warm_started(model, data, start, prior_mean, options, scan.shared, std::move(hyperparameters));
      warm_started.run();
      if (!warm_started.has_given_up()) return warm_started.summary();
    } catch (const NoFit&) {  // NOLINT(bugprone-empty-catch): a start from wide variances may still succeed
    }
  }
  try {
    TileFit later_tile(scan.model, std::move(data), start, prior_mean, options, scan.shared);
    later_tile.run();
    return later_tile.summary();
  } catch (const NoFit&) {
    return {{}, {}, true};
  }
}

Tile on_own_nodes(const Scan& scan, const Tile& tile) {
  const auto own = [](const Span& span, double first, double step, int nodes) {
    const auto node = [&](int edge) {
      return std::clamp(static_cast<int>(std::ceil((edge - 0.5 - first) / step)), 0, nodes);
    };
    return Span{node(span.first), node(span.first + span.count) - node(span.first)};
  };
  return {own(tile.x, scan.first.x, scan.record.step.x, scan.grid.nx),
          own(tile.y, scan.first.y, scan.record.step.y, scan.grid.ny)};
}

Dense<double> on_own_nodes(const Scan& scan, const Dense<double>& layers) {
  const Grid& grid = scan.grid;
  Dense<double> fine(grid.locations(), layers.cols());
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      const Shares shares = shares_at(scan.lattice(), scan.first.x + x * scan.record.step.x,
                                      scan.first.y + y * scan.record.step.y);
      for (Eigen::Index k = 0; k < layers.cols(); ++k)
        fine(x * grid.ny + y, k) = combined(shares, layers.col(k));
    }
  }
  return fine;
}

}  // namespace sdpinn::spectral
