#include "recover/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace sdpinn {
namespace {

// "alpha=2, c2=3" by name; a lone value is kept under the empty name.
Settings split_list(const std::string& list) {
  std::string packed = list;
  std::erase(packed, ' ');
  std::istringstream items(packed);
  Settings values;
  for (std::string item; std::getline(items, item, ',');) {
    const std::size_t equals = item.find('=');
    const std::string name = equals == std::string::npos ? "" : item.substr(0, equals);
    if (!values.emplace(name, item.substr(equals + 1)).second) {
      throw InputError(
          fmt::format("'{}' does not say which value goes where; name each once, as in alpha=2,c2=3", list));
    }
  }
  return values;
}

template <class T>
std::optional<T> value_for(const std::string& key, const std::string& list, const Term& term,
                           const Rule& rule) {
  const Settings values = split_list(list);
  const auto found = values.contains(term.name) ? values.find(term.name) : values.find("");
  if (found == values.end() || found->second == "auto") return std::nullopt;
  T value{};
  const OptionTable table{{key, &value, "", rule}};
  set_option(table, key, found->second);
  check_options(table);
  return value;
}

void check_names(const std::string& key, const std::string& list, const Equation& equation) {
  std::vector<std::string> names;
  names.reserve(equation.terms.size());
  for (const Term& term : equation.terms) names.push_back(term.name);
  for (const auto& [name, value] : split_list(list)) {
    if (name.empty() || std::ranges::count(names, name) > 0) continue;
    throw InputError(fmt::format("{} names '{}', but the coefficients of the equation '{}' are {}", key, name,
                                 equation.name, fmt::join(names, ", ")));
  }
}

}  // namespace

OptionTable describe(RecoverOptions& o) {
  const Rule weight = Rule::between(0, 1e9);
  return {
      {"method", &o.method,
       "The paper's network, the separable one, the spectral fit, or the refinement that suits the data",
       Rule::one_of({"paper", "separable", "spectral", "refined"})},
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
      {"loss.equation_weight", &o.loss.equation_weight, "Of the equation's loss", Rule::positive()},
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
}

void check_recover_options(const RecoverOptions& options, const Equation& equation) {
  RecoverOptions copy = options;
  check_options(describe(copy));
  if (options.refinement.stencil.value_or(2) % 2 != 0) {
    throw InputError(fmt::format("stencil is {}, but it must be 2, 4, 6 or 8", *options.refinement.stencil));
  }
  if (!options.network.scaling && options.method != "paper") {
    throw InputError("--no-scaling is part of the authors' recipe; use it with --method paper");
  }
  if (options.anisotropic && (options.method == "paper" || options.method == "separable"))
    throw InputError(
        "--anisotropic is part of the spectral fit; leave --method out, or use --method spectral");
  const auto is_isotropic = [](const Term& term) {
    return term.derivative == Derivative::laplacian || term.derivative == Derivative::divergence;
  };
  if (options.anisotropic && std::ranges::none_of(equation.terms, is_isotropic))
    throw InputError("--anisotropic needs an equation with a laplacian or a divergence among its terms");
  check_names("rank", options.rank, equation);
  check_names("prior", options.refinement.prior, equation);
  check_names("prior_scale", options.refinement.prior_scale, equation);
  for (const Term& term : equation.terms) {
    rank_for(options, term);
    prior_for(options, term);
    prior_scale_for(options, term);
  }
}

int rank_for(const RecoverOptions& options, const Term& term) {
  return value_for<int>("rank", options.rank, term, Rule::between(1, 4096)).value_or(term.rank);
}

std::optional<std::string> prior_for(const RecoverOptions& options, const Term& term) {
  return value_for<std::string>("refinement.prior", options.refinement.prior, term,
                                Rule::one_of({"blocky", "rounded", "smooth", "very-smooth"}));
}

std::optional<double> prior_scale_for(const RecoverOptions& options, const Term& term) {
  return value_for<double>("refinement.prior_scale", options.refinement.prior_scale, term, Rule::positive());
}

}  // namespace sdpinn
