// The Universal File Format: its functions, sorted into signals and placed at their nodes.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numbers>
#include <set>

#include "common/files/formats/formats.hpp"
#include "common/files/formats/surveys/gather.hpp"
#include "common/files/formats/surveys/uff_frames.hpp"
#include "common/files/formats/surveys/uff_function.hpp"
#include "common/files/formats/surveys/uff_nodes.hpp"

namespace sdpinn {
namespace {

using Functions = std::vector<UffFunction>;
using NamedFunctions = std::map<std::string, Functions>;

// Where a hammer roves past fixed sensors, the references are the field's places, by reciprocity.
void follow_roving_references(Functions& functions, std::vector<std::string>& warnings) {
  using Kind = std::pair<long, long>;
  std::map<Kind, std::array<std::set<long>, 2>> nodes;
  for (const UffFunction& function : functions) {
    auto& [responses, references] = nodes[{function.type, function.quantity}];
    responses.insert(function.response.node);
    references.insert(function.reference.node);
  }
  bool has_roved = false;
  for (UffFunction& function : functions) {
    const auto& [responses, references] = nodes.at({function.type, function.quantity});
    if (references.size() <= responses.size()) continue;
    std::swap(function.response, function.reference);
    has_roved = true;
  }
  if (has_roved)
    warnings.emplace_back(
        "its reference roves, so by reciprocity each function is placed at its reference's node");
}

std::string name_of_function(const UffFunction& function, bool with_quantity) {
  constexpr std::array directions{"", "_x", "_y", "_z", "_rx", "_ry", "_rz"};
  const std::size_t direction = std::abs(function.response.direction);
  return fmt::format("{}{}{}",
                     function.type <= 1   ? (function.is_over_frequency() ? "spectra" : "traces")
                     : function.type == 4 ? "frf"
                                          : fmt::format("function{}", function.type),
                     direction < directions.size() ? directions[direction] : "",
                     with_quantity ? fmt::format("_{}", function.quantity) : "");
}

// Each reference, in each direction and load case, is a recording.
Shot shot_of(const UffFunction& function) {
  const auto& [node, direction] = function.reference;
  return {{node, function.load_case},
          {static_cast<double>(node), static_cast<double>(std::abs(direction)), 0}};
}

// The most functions that one node has in one recording.
std::size_t most_at_a_node(const Functions& functions) {
  std::map<std::pair<long, Shot>, std::size_t> counts;
  std::size_t most = 0;
  for (const UffFunction& function : functions)
    most = std::max(most, ++counts[{function.response.node, shot_of(function)}]);
  return most;
}

// A function's label without its node's number, which labels often include.
std::string channel_name(const UffFunction& function, std::size_t label) {
  std::vector<std::string> words = split(as_name(function.labels[label]), '_');
  std::erase(words, fmt::to_string(function.response.node));
  return fmt::to_string(fmt::join(words, "_"));
}

// A vibrometer saves its reference channels as further functions of each node, and only a label tells them
// apart.
NamedFunctions by_channel(const Functions& functions) {
  const std::size_t channels = most_at_a_node(functions);
  for (std::size_t label = 0; label < functions[0].labels.size() && channels > 1; ++label) {
    for (const bool with_numbers : {true, false}) {
      NamedFunctions groups;
      for (const UffFunction& function : functions)
        groups[with_numbers ? as_name(function.labels[label]) : channel_name(function, label)].push_back(
            function);
      const auto is_one_channel = [](const auto& group) { return most_at_a_node(group.second) == 1; };
      if (groups.size() == channels && 2 * channels <= functions.size() &&
          std::ranges::all_of(groups, is_one_channel))
        return groups;
    }
  }
  return {{"", functions}};
}

// Groups functions by their abscissa. Evenly sampled ones may differ in length: the shorter end in a gap.
std::vector<Functions> by_sampling(const Functions& functions) {
  std::map<std::tuple<bool, std::string, std::string_view>, std::size_t> numbers;
  std::vector<Functions> groups;
  for (const UffFunction& function : functions) {
    const std::vector<double> samples =
        function.is_even ? std::vector{function.first, function.step} : function.abscissa();
    const std::tuple key(function.is_complex, fmt::format("{}{}", function.is_even, fmt::join(samples, " ")),
                         function.abscissa_unit);
    const std::size_t number = numbers.try_emplace(key, groups.size()).first->second;
    groups.resize(numbers.size());
    groups[number].push_back(function);
  }
  return groups;
}

NamedFunctions signals_among(const Functions& functions) {
  const bool quantities_differ =
      std::ranges::count(functions, functions[0].quantity, &UffFunction::quantity) < std::ssize(functions);
  NamedFunctions kinds, signals;
  for (const UffFunction& function : functions)
    kinds[name_of_function(function, quantities_differ)].push_back(function);
  for (const auto& [kind, of_kind] : kinds) {
    const std::vector<Functions> samplings = by_sampling(of_kind);
    for (std::size_t k = 0; k < samplings.size(); ++k) {
      for (auto& [channel, group] : by_channel(samplings[k])) {
        std::string name = channel.empty() ? kind : fmt::format("{}_{}", kind, channel);
        if (samplings.size() > 1) name += fmt::format("_sampling{}", k + 1);
        while (signals.contains(name)) name += "_";
        signals[name] = std::move(group);
      }
      if (signals.size() > most_signals)
        throw InputError(fmt::format(
            "its functions are of more than {} kinds, channels and samplings; export those of one",
            most_signals));
    }
  }
  return signals;
}

void drop_without_nodes(const std::string& name, const UffNodes& nodes, Functions& functions,
                        std::vector<std::string>& warnings) {
  const auto is_lost = [&](const UffFunction& function) {
    return !nodes.by_label.contains(function.response.node);
  };
  const auto lost = std::ranges::find_if(functions, is_lost);
  if (lost == functions.end() || std::ranges::all_of(functions, is_lost)) return;
  const long node = lost->response.node;
  warnings.push_back(
      fmt::format("{} functions of {} are left out, since their nodes, such as {}, have no coordinates",
                  std::erase_if(functions, is_lost), in_quotes(name), node));
}

// A function's direction refers to its node's displacement coordinate system. If that axis is parallel at all
// nodes, signs are flipped to agree with the first. Otherwise the axes are most likely a shell's normals,
// which count as one direction even where they are opposite, so no sign is changed.
void follow_displacement_systems(const Functions& functions, const UffNodes& nodes, Gather& gather,
                                 std::vector<std::string>& warnings) {
  const long direction = std::abs(functions[0].response.direction);
  if (direction == 0 || !nodes.by_label.contains(functions[0].response.node)) return;
  const auto axis_of = [&](const UffFunction& function) {
    return nodes.by_label.at(function.response.node).axes[(direction - 1) % 3];
  };
  const auto cosine = [&](const UffFunction& function) {
    return dot(axis_of(function), axis_of(functions[0]));
  };
  if (std::ranges::any_of(functions,
                          [&](const UffFunction& function) { return std::abs(cosine(function)) < 0.99; })) {
    warnings.push_back(
        fmt::format("the nodes of {} have displacement systems whose axes differ, so its direction is not "
                    "the same everywhere",
                    in_quotes(gather.name)));
    return;
  }
  for (GatherTrace& trace : gather.traces) trace.gain *= cosine(functions[trace.number]) < 0 ? -1 : 1;
}

Gather gather_of_functions(const std::string& name, const Functions& functions, const UffNodes& nodes,
                           std::vector<std::string>& warnings) {
  const UffFunction& first = functions.front();
  Gather gather{name,
                {},
                {},
                first.is_complex,
                first.is_over_frequency() ? "frequency" : "time",
                {nodes.unit, nodes.unit, nodes.unit}};
  const auto is_reversed = [](const UffFunction& function) { return function.reference.direction < 0; };
  const bool all_are_reversed = std::ranges::all_of(functions, is_reversed);
  for (const UffFunction& function : functions) {
    const auto node = nodes.by_label.find(function.response.node);
    const bool changes_sign =
        (function.response.direction < 0) != (is_reversed(function) && !all_are_reversed);
    gather.traces.push_back(
        {gather.traces.size(), node == nodes.by_label.end() ? Place() : node->second.place,
         function.response.node, shot_of(function), function.count, 0, changes_sign ? -1.0 : 1.0});
  }
  gather.start = first.first;
  follow_displacement_systems(functions, nodes, gather, warnings);
  gather.load = [functions](std::size_t k, Part part) { return functions[k].ordinate(part); };
  return gather;
}

Variable abscissa_of(const std::string& name, const Functions& functions,
                     std::vector<std::string>& warnings) {
  constexpr long general = 1, time = 17, frequency = 18;
  const UffFunction& longest = *std::ranges::max_element(functions, {}, &UffFunction::count);
  const bool over_frequency = longest.is_over_frequency();
  if (longest.abscissa_type > general && longest.abscissa_type != time && longest.abscissa_type != frequency)
    warnings.push_back(fmt::format(
        "the abscissa of {} is of UFF's type {}, which is neither time nor frequency, and is taken for {}",
        in_quotes(name), longest.abscissa_type, over_frequency ? "frequency" : "time"));
  std::vector<double> values = longest.abscissa();
  std::string unit(longest.abscissa_unit);
  std::erase_if(unit,
                [](char letter) { return std::string_view("()[]").find(letter) != std::string_view::npos; });
  const std::string word = as_name(unit);
  if (word == "none") unit.clear();
  if (word == "s" || word == "hz" || word == "khz") unit = word == "s" ? "s" : word == "hz" ? "Hz" : "kHz";
  if (over_frequency && (word == "rad_s" || word == "rad_sec")) {
    for (double& value : values) value /= 2 * std::numbers::pi;
    unit = "Hz";
  }
  return in_memory(name + (over_frequency ? "/f" : "/t"), {longest.count}, std::move(values), unit);
}

// The candidates for the field. Complex signals are preferred, since files store them together with their
// coherences and the time traces from which they were computed.
std::vector<std::string> likely_signals(const NamedFunctions& signals) {
  std::array<std::vector<std::string>, 3> ranks;
  for (const auto& [name, functions] : signals) {
    const UffFunction& first = functions.front();
    const bool is_field = functions.size() > 2 && (first.is_complex || !first.is_over_frequency());
    ranks[!is_field ? 2 : first.is_complex ? 0 : 1].push_back(name);
  }
  return !ranks[0].empty() ? ranks[0] : !ranks[1].empty() ? ranks[1] : ranks[2];
}

}  // namespace

bool is_uff(std::string_view bytes) {
  UffLines lines(bytes.substr(0, 400));
  std::string_view first;
  while (!lines.at_end() && trim(first).empty()) first = lines.next();
  if (!UffLines::is_delimiter(first) || lines.at_end()) return false;
  const std::string_view title = lines.next();
  return title.size() >= 6 && title[0] == ' ' && integer_field(title, 0, 6) > 0;
}

Contents uff_contents(std::string_view bytes) {
  Functions functions;
  std::vector<std::string_view> frames;
  std::vector<std::pair<long, std::string_view>> others;
  for (UffLines lines(bytes); !lines.at_end();) {
    if (!UffLines::is_delimiter(lines.next()) || lines.at_end()) continue;
    const std::string_view title = lines.next();
    const long dataset = integer_field(title, 0, 6);
    if (dataset == 58) {
      functions.push_back(read_function(title, lines));
    } else if (dataset == 55) {
      frames.push_back(lines.body());
    } else {
      others.emplace_back(dataset, lines.body());
    }
  }
  const bool is_by_frames = functions.empty();
  if (is_by_frames) functions = functions_of_frames(frames);
  if (functions.empty())
    throw InputError(
        "is a UFF file without a wavefield; export the traces or spectra as dataset 58, or their frames as "
        "dataset 55");
  Contents contents;
  contents.format = Contents::Format::uff;
  const UffNodes nodes = read_nodes(others, contents.warnings);
  follow_roving_references(functions, contents.warnings);
  NamedFunctions signals = signals_among(functions);
  for (auto& [name, group] : signals) {
    drop_without_nodes(name, nodes, group, contents.warnings);
    add_gather(gather_of_functions(name, group, nodes, contents.warnings), contents);
    contents.variables.push_back(abscissa_of(name, group, contents.warnings));
  }
  contents.signals = likely_signals(signals);
  // A vibrometer scans point by point, so only its response to the reference is sure to share one phase.
  const auto is_plain = [&](const std::string& name) { return signals.at(name).front().type != 4; };
  if (is_by_frames && !std::ranges::all_of(contents.signals, is_plain))
    std::erase_if(contents.signals, is_plain);
  return contents;
}

}  // namespace sdpinn
