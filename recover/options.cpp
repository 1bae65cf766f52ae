#include "recover/options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/equation.hpp"
#include "common/medium/stated_medium.hpp"
#include "common/wording.hpp"
#include "recover/direct/direct.hpp"
#include "recover/run/network_start.hpp"
#include "recover/scaled/by_coefficient.hpp"
#include "recover/waveform/refinement.hpp"

namespace sdpinn {

namespace {

void check_network_options(const RecoverOptions& options, const Equation& equation) {
  const RecoverOptions plain;
  const auto require = [&](bool is_set, const std::string& name, bool takes_separable) {
    if (!is_set || options.method == "paper" || (takes_separable && options.method == "separable")) return;
    throw InputError(fmt::format("{} is an option of {}; use it with {}", name,
                                 takes_separable ? "the networks" : "the paper's network",
                                 flag("method", "paper")));
  };
  require(options.network.activation != plain.network.activation, flag("activation"), false);
  require(options.loss.data_weight != plain.loss.data_weight, flag("data-weight"), false);
  require(options.training.reference, flag_turned("reference"), false);
  require(options.network.maps != plain.network.maps, flag("maps"), true);
  require(!options.training.start.empty(), flag("start"), true);
  if (options.training.reference &&
      (options.network.maps != plain.network.maps || has_derivative(equation, Derivative::divergence)))
    throw InputError(
        fmt::format("{} has only the paper's maps of low rank, and no term in divergence form; leave it out",
                    flag_turned("reference")));
  if (!options.training.start.empty()) read_start(options.training.start);
}

}  // namespace

OptionTable describe(RecoverOptions& o) {
  const Rule weight = Rule::between(0, 1e9);
  OptionTable table{
      {"method", &o.method,
       "The paper's network, the separable one, the quick direct fit, the spectral fit, the waveform fit, or "
       "the fit that suits the data",
       Rule::one_of({"paper", "separable", "direct", "spectral", "waveform", "refined"})},
      {"equation", &o.equation, "wave, lossless-wave, heat, lossy-heat, or a TOML file"},
      {"frequency", &o.frequency,
       "Of complex data or of one period; else where a dispersive medium's maps hold", Rule::positive()},
      {"anisotropic", &o.anisotropic, "Also fit an ellipse of speeds"},
      {"rank", &o.rank, "Of the maps: 5, or alpha=2,c2=3"},
      {"seed", &o.seed, "Of the initial values, the batches and the sensors left out"},
      {"threads", &o.threads, "0: all cores", Rule::between(0, 1024)},
      {"device", &o.device, "cpu is the tuned path; the others train through LibTorch's autograd",
       Rule::one_of({"cpu", "torch-cpu", "cuda"})},
      {"condense", &o.condense, "Decimate and window long or mostly silent records"},
      {"tile", &o.tile, "The most nodes along a tile's side", Rule::between(12, 4096)},
      {"network.width", &o.network.width, "Of the hidden layers", Rule::between(1, 2048)},
      {"network.depth", &o.network.depth, "The number of hidden layers", Rule::between(1, 32)},
      {"network.modes", &o.network.modes, "separable: the number of products f(x, y) g(t)",
       Rule::between(1, 512)},
      {"network.init", &o.network.init, "Initial values; he is the paper's", Rule::one_of({"tuned", "he"})},
      {"network.scaling", &o.network.scaling, "Train in units where everything is near 1"},
      {"network.activation", &o.network.activation, "paper: of the hidden layers",
       Rule::one_of({"tanh", "sine", "gelu"})},
      {"network.maps", &o.network.maps,
       "The networks' maps: two thin factors each, a value at each node, or a second network",
       Rule::one_of({"low-rank", "full", "network"})},
      {"training.start", &o.training.start, "An earlier result, whose network this one starts from"},
      {"training.reference", &o.training.reference,
       "paper: train with the plain LibTorch reference, with Adam and wholly on the device"},
      {"training.steps", &o.training.steps, "Of the optimiser", Rule::between(1, 1e9)},
      {"training.optimiser", &o.training.optimiser, "The paper's is adam", Rule::one_of({"soap", "adam"})},
      {"training.schedule", &o.training.schedule, "Of the rates; the authors' is inverse",
       Rule::one_of({"cosine", "inverse"})},
      {"training.rate", &o.training.rate, "The network's learning rate", Rule::positive()},
      {"training.factor_rate", &o.training.factor_rate, "The learning rate of the maps' factors",
       Rule::positive()},
      {"training.collocation_batch", &o.training.collocation_batch, "paper: equation points per step",
       Rule::between(1, 1e7)},
      {"training.sweep_frames", &o.training.sweep_frames,
       "paper: take this many whole frames per step instead", Rule::between(0, 1e4)},
      {"training.data_batch", &o.training.data_batch, "paper: measurements per step; 0: all",
       Rule::between(0, 1e7)},
      {"loss.data_weight", &o.loss.data_weight, "paper: of the data's loss", weight},
      {"loss.equation_weight", &o.loss.equation_weight, "Of the equation's loss", weight},
      {"loss.ramp", &o.loss.ramp, "The share of the steps over which that weight comes in",
       Rule::between(0, 1)},
      {"loss.given_weight", &o.loss.given_weight, "Of the given coefficients' loss", weight},
      {"loss.sign_weight", &o.loss.sign_weight, "Of the sign loss", weight},
      {"loss.smoothing", &o.loss.smoothing, "separable: multiplies the penalties on rough maps", weight},
      {"loss.reduction", &o.loss.reduction, "authors: the given and sign losses are sums",
       Rule::one_of({"mean", "authors"})},
      {"refinement.noise_sd", &o.refinement.noise_sd, "The noise's standard deviation, in the field's units",
       Rule::positive()},
      {"refinement.stencil", &o.refinement.stencil, "The order in space: 2 (the 5-point one), 4, 6 or 8",
       Rule::between(2, 8)},
      {"refinement.substeps", &o.refinement.substeps, "Solver steps per frame, at least",
       Rule::between(1, 64)},
      {"refinement.prior", &o.refinement.prior,
       "blocky, rounded, smooth or very-smooth, or alpha=blocky,c2=smooth"},
      {"refinement.prior_scale", &o.refinement.prior_scale,
       "The roughness that a prior expects, in its map's units: alpha=0.1,c2=0.02"},
      {"refinement.iterations", &o.refinement.iterations,
       "Of the longest fits; a tile takes two fifths of it", Rule::between(4, 1e6)},
      {"refinement.left_out", &o.refinement.left_out, "The share of sensors that judge the fit",
       Rule::between(0.01, 0.5)},
  };
  const OptionTable of_medium = laws::describe(o.medium);
  table.insert(std::ranges::find(table, "rank", &Option::key), of_medium.begin(), of_medium.end());
  return table;
}

bool is_in_time_domain(const RecoverOptions& options) {
  return options.method != "direct" && options.method != "spectral" && options.method != "refined";
}

void check_recover_options(const RecoverOptions& options, const Equation& equation) {
  RecoverOptions copy = options;
  check_options(describe(copy));
  if (options.refinement.stencil.value_or(2) % 2 != 0) {
    throw InputError(fmt::format("stencil is {}, but it must be 2, 4, 6 or 8", *options.refinement.stencil));
  }
  if (!options.network.scaling && options.method != "paper") {
    throw InputError(fmt::format("{} is part of the authors' recipe; use it with {}",
                                 flag_turned("scaling", false), flag("method", "paper")));
  }
  if (options.anisotropic && is_in_time_domain(options))
    throw InputError(fmt::format("{} is part of the spectral fit; leave {} out, or use {}",
                                 flag_turned("anisotropic"), flag("method"), flag("method", "spectral")));
  if (laws::load_medium(options.medium, equation) && is_in_time_domain(options))
    throw InputError(fmt::format("{} knows no dispersion, and so no medium; leave {} out, or use {}",
                                 flag("method", options.method), flag("method"), flag("method", "direct")));
  if (options.method == "waveform" && !has_waveform_solver(equation))
    throw InputError(
        fmt::format("{} takes only u_tt = -alpha u_t + c2 laplacian(u), with or without alpha; for this "
                    "equation leave {} out",
                    flag("method", "waveform"), flag("method")));
  if (options.method == "direct" && !direct::takes(equation))
    throw InputError(
        fmt::format("{} takes only the wave equation, with or without alpha; for this equation leave {} out",
                    flag("method", "direct"), flag("method")));
  const auto is_isotropic = [](const Term& term) {
    return term.derivative == Derivative::laplacian || term.derivative == Derivative::divergence;
  };
  if (options.anisotropic && std::ranges::none_of(equation.terms, is_isotropic))
    throw InputError(fmt::format("{} needs an equation with a laplacian or a divergence among its terms",
                                 flag_turned("anisotropic")));
  check_network_options(options, equation);
  check_lists(options, equation);
}

}  // namespace sdpinn
