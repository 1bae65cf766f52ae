// The Universal File Format: functions at nodes (datasets 58 and 58b), and the nodes' coordinates (15 and
// 2411).
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>

#include "common/files/bytes.hpp"
#include "common/files/formats.hpp"
#include "common/files/numbers.hpp"
#include "common/files/surveys/gather.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

class Lines {
 public:
  explicit Lines(std::string_view bytes) : rest_(bytes.substr(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0)) {}

  bool at_end() const { return rest_.find_first_not_of(" \t\r\n\x1a") == std::string_view::npos; }
  std::string_view next() {
    if (rest_.empty()) fail_as_damaged();
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    return line.substr(0, line.find('\r'));
  }
  std::string_view take(std::size_t bytes) {
    const std::string_view taken = slice(rest_, 0, bytes);
    rest_.remove_prefix(bytes);
    return taken;
  }
  // Up to the line that closes the dataset, which is passed too.
  std::string_view body() {
    const char* begin = rest_.data();
    for (;;) {
      const char* end = rest_.data();
      if (is_delimiter(next())) return {begin, static_cast<std::size_t>(end - begin)};
    }
  }
  static bool is_delimiter(std::string_view line) { return trim(line) == "-1" && line.find('1') <= 5; }

 private:
  std::string_view rest_;
};

// Fortran's fields may touch, as in 1.0E+00-2.0E+00, and have a D for the E.
std::vector<double> numbers_in(std::string_view text) {
  std::string spaced;
  for (const char letter : text) {
    const bool begins_number = (letter == '-' || letter == '+') && !spaced.empty() && spaced.back() != 'e';
    if (begins_number) spaced += ' ';
    spaced += letter == 'D' || letter == 'd' || letter == 'E' ? 'e'
              : static_cast<unsigned char>(letter) < ' '      ? ' '
                                                              : letter;
  }
  std::vector<double> values;
  for (const std::string_view word : words_of(spaced)) {
    const std::optional<double> value = parse_number(word);
    if (!value)
      throw InputError(fmt::format("{} in this UFF file is not a number; export it again", in_quotes(word)));
    values.push_back(*value);
  }
  return values;
}

long whole_number(double value) { return std::abs(value) < 1e15 ? static_cast<long>(value) : -1; }

long field_of(std::string_view line, std::size_t first, std::size_t width) {
  return first < line.size() ? whole_number(parse_number(trim(line.substr(first, width))).value_or(0)) : 0;
}

struct Function {
  long type = 0, node = 0, direction = 0, shot = 0;
  std::string quantity;
  bool is_complex = false, is_even = true, over_frequency = false;
  std::size_t count = 0;
  double first = 0, step = 0;
  std::string_view data;
  NumberType binary;  // unknown for text

  std::size_t numbers_per_sample() const { return (is_complex ? 2 : 1) + (is_even ? 0 : 1); }

  // Which is 0 for the abscissa of an uneven function, and otherwise counts the ordinate's parts.
  std::vector<double> column(std::size_t which) const {
    const std::size_t width = numbers_per_sample();
    std::vector<double> values(count);
    if (!binary.is_known()) {
      const std::vector<double> all = numbers_in(data);
      if (all.size() < count * width) fail_as_damaged();
      for (std::size_t i = 0; i < count; ++i) values[i] = all[i * width + which];
      return values;
    }
    // An abscissa may be single where the ordinate is double.
    const std::size_t stride = data.size() / count,
                      abscissa = is_even ? 0 : stride - (width - 1) * binary.width;
    const NumberType stored = !is_even && which == 0 ? NumberType{'f', abscissa, binary.big_endian} : binary;
    if (!stored.is_known()) fail_as_damaged();
    const std::size_t offset =
        is_even || which == 0 ? which * binary.width : abscissa + (which - 1) * binary.width;
    for (std::size_t i = 0; i < count; ++i)
      values[i] = stored.decode(slice(data, i * stride + offset, stored.width))[0];
    return values;
  }

  std::vector<double> abscissa() const {
    if (!is_even) return column(0);
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i) values[i] = first + static_cast<double>(i) * step;
    return values;
  }
};

Function read_function(std::string_view title, Lines& lines) {
  constexpr long frequency_type = 18, time_type = 17, time_response = 1, ieee = 2;
  std::array<std::string_view, 11> header;
  for (std::string_view& line : header) line = lines.next();
  const std::vector<double> form = numbers_in(header[6]);
  if (form.size() < 5 || !(form[1] >= 1 && form[1] <= max_array_values)) fail_as_damaged();
  Function function;
  function.type = field_of(header[5], 0, 5);
  function.node = field_of(header[5], 41, 10);
  function.direction = field_of(header[5], 51, 4);
  function.shot = field_of(header[5], 66, 10) * 1000 +
                  field_of(header[5], 20, 10);  // the reference node and the load case
  function.quantity = fmt::to_string(field_of(header[8], 0, 10));
  function.is_complex = form[0] == 5 || form[0] == 6;
  function.count = static_cast<std::size_t>(form[1]);
  function.is_even = form[2] != 0;
  function.first = form[3];
  function.step = form[4];
  const long over = field_of(header[7], 0, 10);
  function.over_frequency = over == frequency_type || (over != time_type && function.type > time_response);
  if (title.size() < 7 || title[6] != 'b') {
    function.data = lines.body();
    if (function.count > function.data.size()) fail_as_damaged();
    return function;
  }
  const std::vector<double> layout = numbers_in(title.substr(7));
  if (layout.size() < 4 || !(layout[3] >= 0 && layout[3] < 1e15)) fail_as_damaged();
  if (layout[1] != ieee) throw InputError("is binary UFF whose numbers are not IEEE's; export it as text");
  function.binary = {'f', form[0] == 4 || form[0] == 6 ? 8U : 4U, layout[0] == 2};
  // Some writers count the bytes wrongly, and for an even function the header knows better.
  const std::size_t plain = function.count * function.numbers_per_sample() * function.binary.width;
  const std::size_t mixed = plain - function.count * (function.binary.width - 4);
  function.data = lines.take(!function.is_even && layout[3] == static_cast<double>(mixed) ? mixed : plain);
  if (!lines.at_end()) lines.body();
  return function;
}

using Nodes = std::map<long, std::array<double, 3>>;

// In both datasets a node is its label, three more integers, and its coordinates.
void read_nodes(std::string_view body, Nodes& nodes) {
  constexpr std::size_t per_node = 7;
  const std::vector<double> values = numbers_in(body);
  if (values.size() % per_node != 0 ||
      !std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
    fail_as_damaged();
  for (std::size_t i = 0; i < values.size(); i += per_node)
    nodes[whole_number(values[i])] = {values[i + 4], values[i + 5], values[i + 6]};
}

std::string name_of(const Function& function, bool with_quantity) {
  constexpr std::array directions{"", "_x", "_y", "_z", "_rx", "_ry", "_rz"};
  const std::size_t direction = std::abs(function.direction);
  return fmt::format("{}{}{}",
                     function.type <= 1   ? (function.over_frequency ? "spectra" : "traces")
                     : function.type == 4 ? "frf"
                                          : fmt::format("function{}", function.type),
                     direction < directions.size() ? directions[direction] : "",
                     with_quantity ? "_" + function.quantity : "");
}

void add_functions(const std::string& name, const std::vector<Function>& functions, const Nodes& nodes,
                   Contents& contents) {
  const Function& first = functions.front();
  Gather gather{name, {}, {}, first.is_complex, first.over_frequency ? "frequency" : "time"};
  for (const Function& function : functions) {
    if (function.is_complex != first.is_complex || function.is_even != first.is_even ||
        function.step != first.step || function.first != first.first) {
      contents.unreadable.push_back(
          fmt::format("the functions of {} differ in their sampling", in_quotes(name)));
      return;
    }
    if (!nodes.empty() && !nodes.contains(function.node)) {
      contents.unreadable.push_back(fmt::format("{} has a function at node {}, which has no coordinates",
                                                in_quotes(name), function.node));
      return;
    }
    gather.headers.push_back(
        {nodes.empty() ? std::array<double, 3>{} : nodes.at(function.node), function.shot, function.count});
  }
  gather.load = [functions](std::size_t k, Part part) {
    std::vector<double> values =
        functions[k].column((functions[k].is_even ? 0 : 1) + (part == Part::real ? 0 : 1));
    for (double& value : values) value *= functions[k].direction < 0 ? -1 : 1;
    return values;
  };
  add_gather(gather, contents);
  const Function& longest = *std::ranges::max_element(functions, {}, &Function::count);
  contents.variables.push_back(
      in_memory(name + (first.over_frequency ? "/f" : "/t"), {longest.count}, longest.abscissa()));
}

}  // namespace

bool is_uff(std::string_view bytes) {
  Lines lines(bytes.substr(0, 400));
  std::string_view first;
  while (!lines.at_end() && trim(first).empty()) first = lines.next();
  if (!Lines::is_delimiter(first) || lines.at_end()) return false;
  const std::string_view title = lines.next();
  return title.size() >= 6 && title[0] == ' ' && field_of(title, 0, 6) > 0;
}

Contents uff_contents(std::string_view bytes) {
  std::vector<Function> functions;
  Nodes nodes;
  for (Lines lines(bytes); !lines.at_end();) {
    if (!Lines::is_delimiter(lines.next()) || lines.at_end()) continue;
    const std::string_view title = lines.next();
    const long dataset = field_of(title, 0, 6);
    if (dataset == 58) {
      functions.push_back(read_function(title, lines));
    } else if (const std::string_view body = lines.body(); dataset == 15 || dataset == 2411) {
      read_nodes(body, nodes);
    }
  }
  if (functions.empty())
    throw InputError("is a UFF file without functions; export the traces or spectra as dataset 58");
  std::map<std::string, std::vector<Function>> groups;
  const bool quantities_differ =
      std::ranges::count(functions, functions[0].quantity, &Function::quantity) < std::ssize(functions);
  for (const Function& function : functions) groups[name_of(function, quantities_differ)].push_back(function);
  Contents contents;
  contents.format = Contents::Format::uff;
  for (const auto& [name, group] : groups) add_functions(name, group, nodes, contents);
  return contents;
}

}  // namespace sdpinn
