#include "recover/run/spectral_stage.hpp"

#include <algorithm>
#include <mutex>

#include "common/wording.hpp"
#include "recover/run/blend.hpp"
#include "recover/run/tile_loop.hpp"
#include "recover/spectral/findings.hpp"
#include "recover/spectral/guidance.hpp"
#include "recover/spectral/result.hpp"

namespace sdpinn {
namespace {

using spectral::Summary;
namespace layer = spectral::layer;

constexpr const char *guided_mark = "guided", *diverged_mark = "diverged";

void save_summary(const CheckpointFile& checkpoint, const spectral::Scan& scan, const Summary& summary) {
  checkpoint.write([&](Hdf5File& file) {
    const auto write = [&](const char* name, const auto& values) {
      file.write(name, std::span(values.data(), values.size()),
                 {static_cast<std::size_t>(values.cols()), static_cast<std::size_t>(values.rows())});
    };
    write("/layers", summary.layers);
    write("/figures", summary.figures);
    file.set_integer("/", guided_mark, scan.guide ? 1 : 0);
    file.set_integer("/", diverged_mark, summary.has_diverged ? 1 : 0);
  });
}

Summary load_summary(const CheckpointFile& checkpoint, const spectral::Scan& scan, const Tile& tile) {
  const Hdf5File file = checkpoint.open();
  const std::vector<double> layers = file.read<double>("/layers").values;
  std::vector<double> figures = file.read<double>("/figures").values;
  if (layers.empty()) return {{}, {}, file.integer("/", diverged_mark).value_or(0) != 0};
  // The release of format 2 did not store whether the tile had settled.
  if (figures.size() == spectral::figure::ran_out) figures.push_back(0);
  const int depth = layer::of_map(static_cast<int>(scan.model.maps.size()));
  if (std::ssize(layers) != tile.nodes() * depth || figures.size() != spectral::figure::count)
    throw InputError(
        checkpoint.path.string() +
        fmt::format(": this tile is of another fit; delete it, or run without {}", flag_turned("resume")));
  return {Eigen::Map<const Dense<double>>(layers.data(), tile.nodes(), depth),
          Eigen::Map<const Reals>(figures.data(), spectral::figure::count)};
}

TileLoop<Summary> loop_over_tiles(const spectral::Scan& scan) {
  TileLoop<Summary> loop{.title = "spectral tiles",
                         .count = static_cast<int>(scan.tiles.size()),
                         .kind = "spectral",
                         .known = scan.first_tiles};
  loop.fit = [&](int tile, const GoOn& go_on) {
    return spectral::fit_tile(scan, tile, [&] {
      if (!go_on()) throw Interrupted("stopped in the spectral fit");
    });
  };
  loop.save = [&](const CheckpointFile& file, int, const Summary& part) { save_summary(file, scan, part); };
  loop.load = [&](const CheckpointFile& file, int tile) {
    return load_summary(file, scan, scan.tiles[tile]);
  };
  return loop;
}

TileLoop<Summary> loop_over_first_tiles(const spectral::Scan& scan) {
  TileLoop<Summary> loop{
      .title = "spectral tiles", .count = static_cast<int>(scan.tiles.size()), .known = scan.first_tiles};
  for (int tile = 0; tile < loop.count; ++tile) loop.known.try_emplace(tile);
  return loop;
}

struct Blended {
  Summary whole;
  std::vector<Tile> disputed_tiles = {};
};

Blended blended(const Job& job, const spectral::Scan& scan, TileLoop<Summary> loop) {
  if (scan.tiles.size() == 1) return {scan.first_tiles.at(0)};
  const auto maps = static_cast<int>(scan.model.maps.size());
  const auto values = Eigen::seqN(layer::of_map(0), maps, 2),
             sigmas = Eigen::seqN(layer::of_sigma(0), maps, 2);
  Blend blend(scan.lattice().nx, scan.lattice().ny, std::max(scan.model.main, 0));
  std::vector<Reals> figures;
  loop.collect = [&, also = loop.collect](int tile, const Summary& part) {
    if (also) also(tile, part);
    if (part.layers.size() == 0) return;
    const Dense<double> all = part.layers.transpose();
    blend.add(scan.tiles[tile], {all(values, Eigen::all), all(sigmas, Eigen::all), all.topRows(layer::maps)});
    figures.push_back(part.figures);
  };
  run_tiles(job, std::move(loop));
  std::vector<Tile> disputed;
  for (const Tile& tile : blend.disputed_tiles()) disputed.push_back(spectral::on_own_nodes(scan, tile));
  // The fit's maps are in their natural units already.
  const Patch whole = std::move(blend).finish(Reals::Ones(maps));
  Dense<double> all(layer::of_map(maps), scan.lattice().nodes());
  all.topRows(layer::maps) = whole.layers;
  all(values, Eigen::all) = whole.maps;
  all(sigmas, Eigen::all) = whole.sigmas;
  return {{all.transpose(), spectral::pooled_figures(figures, scan.times_covered())}, disputed};
}

std::pair<SpectralFit, SpectralReport> finished(spectral::Scan scan, Summary whole) {
  SpectralFit fit{std::move(scan), std::move(whole), {}};
  fit.whole.layers = spectral::on_own_nodes(fit.scan, fit.whole.layers);
  fit.result = spectral::result_of(fit.scan, fit.whole);
  SpectralReport report = spectral::report_of(fit.scan, fit.whole, fit.result);
  return {std::move(fit), std::move(report)};
}

// Without a wavenumber analysis, the medium is identified from the dispersion of the strongest first tile.
void adopt_by_first_tiles(const Job& job, spectral::Scan& scan) {
  const auto power = [](const auto& first_tile) {
    return first_tile.second.figures(spectral::figure::power);
  };
  adopt_by(job, std::ranges::max_element(scan.first_tiles, {}, power)->second, scan);
}

}  // namespace

void adopt_by(const Job& job, const Summary& fitted, spectral::Scan& scan) {
  const int loss = scan.model.loss;
  const double usual_loss =
      loss == spectral::none ? 0 : std::abs(median_of(fitted.layers.col(layer::of_map(loss))));
  spectral::adopt(laws::identify(*job.medium, spectral::curve_of(scan, fitted), job.observation),
                  job.observation.given, usual_loss, scan);
}

std::pair<spectral::Scan, FirstTilesReport> run_first_tiles(const Job& job,
                                                            const std::optional<Guide>& guide) {
  Stopwatch watch;
  spectral::Scan scan;
  FirstTilesReport report;
  std::mutex mutex;
  together(job.control.team, [&] {
    scan = spectral::plan_scan(job.observation, job.equation, job.options, guide);
    report.seconds[Phase::slicing] = watch.lap();
    const auto show = [&](int done, int total) {
      const std::lock_guard lock(mutex);
      if (job.control.progress && !job.control.progress({"spectral fit", done, total, {}}))
        throw Interrupted("stopped in the spectral fit");
    };
    spectral::fit_first_tiles(scan, show);
    if (job.medium && !scan.medium) {
      adopt_by_first_tiles(job, scan);
      spectral::fit_first_tiles(scan, show);
    }
    report.seconds[Phase::first_tiles] = watch.lap();
  });
  report.are_all_tiles = scan.first_tiles.size() == scan.tiles.size();
  for (const auto& [tile, first_tile] : scan.first_tiles)
    report.residual +=
        median_of(first_tile.layers.col(layer::residual)) / static_cast<double>(scan.first_tiles.size());
  if (guide) report.sigma_over_direct = spectral::sigma_of_first_tiles(scan);
  return {std::move(scan), report};
}

std::pair<SpectralFit, SpectralReport> run_spectral(const Job& job, spectral::Scan scan) {
  Stopwatch watch;
  std::vector<Tile> diverged;
  TileLoop<Summary> loop = loop_over_tiles(scan);
  loop.collect = [&](int tile, const Summary& part) {
    if (part.has_diverged) diverged.push_back(spectral::on_own_nodes(scan, scan.tiles[tile]));
  };
  auto [whole, disputed] = blended(job, scan, std::move(loop));
  auto [fit, report] = finished(std::move(scan), std::move(whole));
  report.diverged_tiles = std::move(diverged);
  report.disputed_tiles = std::move(disputed);
  if (report.tiles > 1) report.seconds[Phase::other_tiles] = watch.lap();
  return {std::move(fit), std::move(report)};
}

std::pair<SpectralFit, SpectralReport> run_fallback(const Job& job, spectral::Scan scan) {
  if (!scan.guide) return run_spectral(job, std::move(scan));
  Summary whole = blended(job, scan, loop_over_first_tiles(scan)).whole;
  for (int column = layer::maps; column < whole.layers.cols(); ++column)
    whole.layers.col(column).setConstant(median_of(whole.layers.col(column)));
  whole.layers.col(layer::of_map(scan.model.main)) = scan.guide->levels;
  whole.layers.col(layer::of_sigma(scan.model.main)) = scan.guide->sigmas;
  return finished(std::move(scan), std::move(whole));
}

bool resumes_unguided(const Job& job) {
  const std::vector<CheckpointFile> tiles = job.checkpoint.files("spectral");
  return !tiles.empty() && tiles.front().open().integer("/", guided_mark).value_or(0) == 0;
}

}  // namespace sdpinn
