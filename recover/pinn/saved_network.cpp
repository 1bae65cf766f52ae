#include "recover/pinn/saved_network.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/wording.hpp"
#include "recover/pinn/separable_layout.hpp"

namespace sdpinn {
namespace {

std::vector<WeightMatrix> stored(std::span<const Matrix> matrices) {
  std::vector<WeightMatrix> all;
  for (const Matrix& own : matrices)
    all.push_back(
        {static_cast<int>(own.rows()), static_cast<int>(own.cols()), {own.data(), own.data() + own.size()}});
  return all;
}

void append(const std::vector<WeightMatrix>& all, Matrices& matrices) {
  for (const auto& [rows, columns, values] : all)
    matrices.emplace_back(Eigen::Map<const Matrix>(values.data(), rows, columns));
}

bool have_same_shapes(const std::vector<WeightMatrix>& some, const std::vector<WeightMatrix>& others) {
  return std::ranges::equal(some, others, [](const WeightMatrix& one, const WeightMatrix& other) {
    return one.rows == other.rows && one.columns == other.columns;
  });
}

// The option in which two networks differ; empty if there is none.
std::string difference_of(const Network& start, const Network& own) {
  if (start.time_layers.empty() != own.time_layers.empty()) return flag("method");
  if (start.activation != own.activation) return flag("activation");
  if (start.map_names != own.map_names) return flag("equation");
  if (start.map_form != own.map_form) return flag("maps");
  if (start.input_scales.size() != own.input_scales.size() ||
      !have_same_shapes(start.map_weights, own.map_weights))
    return "grid and " + flag("rank");
  if (have_same_shapes(start.layers, own.layers) && have_same_shapes(start.time_layers, own.time_layers))
    return "";
  return fmt::format("{}, {} and {}", flag("width"), flag("depth"), flag("modes"));
}

}  // namespace

Network network_of(const Problem& problem, const RecoverOptions& options, const Matrices& layers,
                   const Matrices& map_parameters) {
  Network network{options.network.activation, stored(layers)};
  if (options.method == "separable")
    network = {"sine", stored(SeparableLayout::space_part(layers)),
               stored(SeparableLayout::time_part(layers))};
  const Grid& grid = problem.grid;
  std::vector<std::pair<int, double>> axes{{grid.nx, grid.dx}, {grid.ny, grid.dy}, {grid.nt, grid.dt}};
  if (grid.is_line()) axes.erase(axes.begin() + 1);
  for (const auto& [nodes, spacing] : axes) {
    const InputAxis axis(nodes, spacing, options.network.scaling);
    network.input_offsets.push_back(axis.first);
    network.input_scales.push_back(axis.step);
  }
  network.field_zero = problem.field_zero;
  network.field_unit = problem.field_unit;
  network.map_form = options.network.maps;
  network.map_weights = stored(map_parameters);
  for (const Coefficient& coefficient : problem.coefficients) {
    network.map_names.push_back(coefficient.term.name);
    network.map_units.push_back(coefficient.unit);
  }
  return network;
}

void start_from(const Network& start, const Problem& problem, const RecoverOptions& options,
                const MapModel& map_model, Matrices& layers, Matrices& map_parameters) {
  const Network own = network_of(problem, options, layers, map_parameters);
  if (const std::string difference = difference_of(start, own); !difference.empty())
    throw InputError(
        fmt::format("{} has another network than this run; give the same {} as its /options have",
                    flag("start", options.training.start), difference));
  layers.clear();
  append(start.layers, layers);
  append(start.time_layers, layers);
  // The start's inputs are linear in this run's, so the first layers can absorb the change of scaling.
  for (std::size_t k = 0; k < own.input_scales.size(); ++k) {
    const bool is_apart = !start.time_layers.empty() && k + 1 == own.input_scales.size();
    Matrix& first = layers[is_apart ? start.layers.size() : 0];
    auto weights = first.row(is_apart ? 0 : static_cast<Eigen::Index>(k));
    const double ratio = start.input_scales[k] / own.input_scales[k];
    first.bottomRows(1) +=
        static_cast<float>(start.input_offsets[k] - ratio * own.input_offsets[k]) * weights;
    weights *= static_cast<float>(ratio);
  }
  layers.back() *= static_cast<float>(start.field_unit / own.field_unit);
  // The separable network has no bias for the field's mean, and so has to learn the mean again.
  if (start.time_layers.empty())
    layers.back().bottomRows(1).array() +=
        static_cast<float>((start.field_zero - own.field_zero) / own.field_unit);
  map_parameters.clear();
  append(start.map_weights, map_parameters);
  for (int k = 0; k < std::ssize(own.map_units); ++k)
    map_model.scale(k, static_cast<float>(start.map_units[k] / own.map_units[k]), map_parameters);
}

}  // namespace sdpinn
