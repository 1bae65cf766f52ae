#include "pipelines/methods.hpp"

#include <algorithm>

#include "baselines/options.hpp"
#include "pipelines/fingerprint.hpp"
#include "recover/options.hpp"

namespace sdpinn::pipeline {
namespace {

// Returns the options that the study has set.
template <class Options>
Settings apply(const Method& method, Options& options) {
  const OptionTable table = describe(options);
  for (const auto& [key, text] : method.options) {
    const std::string last = key.substr(key.rfind('.') + 1);
    if (last == "method" || last == "estimator" || last == "equation" || last == "seed" ||
        last == "threads") {
      throw InputError("the study itself sets '" + key + "' for each cell; take it out of the options");
    }
    set_option(table, key, text);
  }
  check_options(table);
  Settings values = option_values(table);
  std::erase_if(values, [&](const auto& value) {
    return std::ranges::none_of(method.options, [&](const auto& set) { return set.first == value.first; });
  });
  return values;
}

bool gives_only_speed(const Method& method) {
  return method.use == "wavenumber" || method.use == "phase-gradient";
}

bool is_local(const Method& method) {
  return gives_only_speed(method) || method.use == "helmholtz" || method.use == "curl";
}

// The moduli need a damping, which not every local estimate gives.
bool takes_law(const Method& method, const MediumOptions& law) {
  RecoverOptions named;
  named.method = method.use;
  return gives_only_speed(method) ? law.kind != "tissue" : is_local(method) || !is_in_time_domain(named);
}

template <class Options>
Options options_for(const MethodCall& call) {
  Options options;
  if constexpr (requires { options.method; }) options.method = call.method->use;
  if constexpr (requires { options.estimator; }) options.estimator = call.method->use;
  if constexpr (requires { options.frequency; }) options.frequency = call.frequency;
  if constexpr (requires { options.anisotropic; })
    options.anisotropic = call.anisotropic && !is_in_time_domain(options);
  if constexpr (requires { options.medium; }) {
    if (takes_law(*call.method, call.law)) options.medium = call.law;
  }
  apply(*call.method, options);
  options.equation = call.equation;
  if constexpr (requires { options.seed; }) options.seed = call.seed;
  if constexpr (requires { options.threads; }) options.threads = 1;
  if constexpr (requires { options.rank; }) {
    if (!call.rank.empty()) options.rank = call.rank;
  }
  return options;
}

template <class Options>
Settings stated(const Method& method) {
  Options options;
  return apply(method, options);
}

}  // namespace

Settings stated_options(const Method& method) {
  if (method.options.empty()) return {};
  if (method.is_bound()) throw InputError("the bound has no options");
  if (method.use == "spline") return stated<SplineOptions>(method);
  if (method.use == "svt") return stated<SvtOptions>(method);
  if (is_local(method)) return stated<LocalOptions>(method);
  return stated<RecoverOptions>(method);
}

bool mentions(const Method& method, const std::string& placeholder) {
  return std::ranges::any_of(
      method.command, [&](const auto& argument) { return argument.find(placeholder) != std::string::npos; });
}

std::string fingerprint_of(const Method& method) {
  Fingerprint print;
  print.add(method.is_standalone ? "" : build_fingerprint())
      .add(method.name)
      .add(method.use)
      .add(method.version);
  for (const auto& [key, value] : stated_options(method)) print.add(key).add(value);
  for (const auto& argument : method.command) print.add(argument);
  return print.hex();
}

double expected_cost(const Method& method) {
  static const std::map<std::string, double> costs{
      {"paper", 100},     {"refined", 20}, {"waveform", 16},
      {"separable", 5},   {"spectral", 6}, {"direct", 1},
      {"spline", 0.1},    {"svt", 0.5},    {"wavenumber", 0.4},
      {"helmholtz", 0.1}, {"curl", 0.3},   {"phase-gradient", 0.5},
      {"bound", 15},      {"", 10}};
  return costs.at(method.use);
}

Recovery run_own_method(const MethodCall& call, const Observation& observation) {
  if (call.method->use == "spline") return baseline_spline(observation, options_for<SplineOptions>(call));
  if (call.method->use == "svt") return baseline_svt(observation, options_for<SvtOptions>(call));
  if (is_local(*call.method)) return baseline_local(observation, options_for<LocalOptions>(call));
  return recover(observation, options_for<RecoverOptions>(call));
}

}  // namespace sdpinn::pipeline
