#include "common/program/toml_file.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "common/numerics/random.hpp"
#include "common/text.hpp"

namespace sdpinn {

// toml++'s tree, copied so that its header stays in this file and its keys keep the file's order.
struct TomlTable::Node {
  Kind kind = Kind::table;
  std::string key, text;
  double number = 0;
  std::pair<unsigned, unsigned> position;  // line and column; line 0 where there is none
  std::vector<Node> children;
  std::uint64_t stream = 0;  // of its draw: a hash of the keys and indices that lead to it
};

struct TomlTable::Document {
  std::filesystem::path file;
  Node root, empty;
};

namespace {

using Kind = TomlTable::Kind;
using Node = TomlTable::Node;

constexpr std::size_t max_bytes = 16U << 20U;
constexpr std::ptrdiff_t max_key_parts = 256;

// FNV-1a.
std::uint64_t hash_with(std::uint64_t hash, std::string_view key) {
  constexpr std::uint64_t prime = 0x100000001b3;
  for (const unsigned char letter : key) hash = (hash ^ letter) * prime;
  return (hash ^ 0xffU) * prime;
}

Node copy_tree(const toml::node& source, std::uint64_t stream) {
  Node node;
  node.stream = stream;
  node.position = {source.source().begin.line, source.source().begin.column};
  if (const auto* table = source.as_table()) {
    for (const auto& [key, value] : *table)
      node.children.emplace_back(copy_tree(value, hash_with(stream, key.str()))).key = key.str();
    std::stable_sort(node.children.begin(), node.children.end(),
                     [](const Node& a, const Node& b) { return a.position < b.position; });
  } else if (const auto* array = source.as_array()) {
    node.kind = Kind::array;
    for (const auto& item : *array)
      node.children.push_back(copy_tree(item, hash_with(stream, std::to_string(node.children.size()))));
  } else if (const auto* flag = source.as_boolean()) {
    node.kind = Kind::boolean;
    node.text = fmt::to_string(flag->get());
  } else if (const auto* integer = source.as_integer()) {
    node.kind = Kind::number;
    node.number = static_cast<double>(integer->get());
    node.text = fmt::to_string(integer->get());
  } else if (const auto* real = source.as_floating_point()) {
    node.kind = Kind::number;
    node.number = real->get();
    node.text = fmt::to_string(real->get());
  } else if (const auto* text = source.as_string()) {
    node.kind = Kind::text;
    node.text = text->get();
  } else {
    node.kind = Kind::absent;  // a date or a time, which nothing here takes
  }
  return node;
}

void merge_into(Node& base, const Node& over, int depth) {
  for (const Node& node : over.children) {
    const auto same = std::ranges::find(base.children, node.key, &Node::key);
    if (same == base.children.end()) {
      base.children.push_back(node);
    } else if (depth > 0 && node.kind == Kind::table && same->kind == Kind::table) {
      merge_into(*same, node, depth - 1);
    } else {
      *same = node;
    }
  }
}

std::string shown(const Node& node) {
  switch (node.kind) {
    case Kind::table:
      return "a table";
    case Kind::array:
      return "an array";
    case Kind::text:
      return "the text " + in_quotes(node.text);
    case Kind::absent:
      return "a date or a time";
    default:
      return node.text;
  }
}

std::string place(const std::filesystem::path& file, unsigned line) {
  return line == 0 ? file.string() : fmt::format("{}:{}", file.string(), line);
}

bool contains(const std::vector<std::string>& keys, const std::string& key) {
  return std::find(keys.begin(), keys.end(), key) != keys.end();
}

// toml++ limits the nesting of values, but recurses once for every part of a dotted key.
void check_key_depth(const std::string& text, const std::filesystem::path& source) {
  std::ptrdiff_t dots = 0;
  for (const char letter : text) {
    if (letter == '\n' || letter == ',') dots = 0;
    if (letter == '.' && ++dots > max_key_parts) {
      throw InputError(fmt::format("{}: a key has more than {} parts", source.string(), max_key_parts));
    }
  }
}

}  // namespace

TomlTable::TomlTable(std::shared_ptr<const Document> document, const Node* node, std::string prefix,
                     std::optional<std::uint64_t> seed)
    : document_(std::move(document)), node_(node), prefix_(std::move(prefix)), seed_(seed) {}

TomlTable TomlTable::drawn_by(std::uint64_t seed) const { return {document_, node_, prefix_, seed}; }

TomlTable TomlTable::copy(int number) const {
  return number == 0 || !seed_ ? *this : drawn_by(Random(*seed_, number).below(std::uint64_t{1} << 53U));
}

TomlTable TomlTable::over(const TomlTable& base, int depth) const {
  auto merged = std::make_shared<Document>(Document{file(), *base.node_, {}});
  merge_into(merged->root, *node_, depth);
  return {merged, &merged->root, base.prefix_, seed_};
}

TomlTable TomlTable::load(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, max_bytes);
  if (bytes.size() == max_bytes) throw InputError(path.string() + ": is too large to be a TOML file");
  return parse(bytes, path);
}

TomlTable TomlTable::parse(const std::string& text, const std::filesystem::path& source) {
  const std::string decoded = decode_text(text);
  if (decoded.find('\0') != std::string::npos) {
    throw InputError(source.string() + ": is a binary file, where a TOML file is needed");
  }
  check_key_depth(decoded, source);
  auto document = std::make_shared<Document>();
  document->file = source;
  try {
    document->root = copy_tree(toml::parse(decoded), 0);
  } catch (const toml::parse_error& error) {
    const unsigned line = error.source().begin.line;
    const auto lines = split(decoded, '\n');
    throw InputError(fmt::format("{}: not valid TOML at {}: {}", place(source, line),
                                 in_quotes(trim(lines[std::min<std::size_t>(line - 1, lines.size() - 1)])),
                                 error.description()));
  }
  document->root.position = {};
  return {document, &document->root, ""};
}

const std::filesystem::path& TomlTable::file() const { return document_->file; }

const Node* TomlTable::child(const std::string& key) const {
  for (const Node& node : node_->children) {
    if (node.key == key) return &node;
  }
  return nullptr;
}

void TomlTable::fail(const std::string& key, const std::string& problem) const {
  const Node* node = child(key);
  std::string name = prefix_ + key;
  if (key.empty() && !name.empty()) name.pop_back();
  throw InputError(fmt::format("{}: {}{}", place(file(), (node != nullptr ? node : node_)->position.first),
                               name.empty() ? "" : in_quotes(name) + " ", problem));
}

std::vector<std::string> TomlTable::keys() const {
  std::vector<std::string> names;
  names.reserve(node_->children.size());
  for (const Node& node : node_->children) names.push_back(node.key);
  return names;
}

Kind TomlTable::kind(const std::string& key) const {
  const Node* node = child(key);
  if (node == nullptr) return Kind::absent;
  if (node->kind == Kind::absent) fail(key, "is a date or a time; put it in quotes");
  return node->kind;
}

bool TomlTable::holds_numbers(const std::string& key) const {
  const Node* node = child(key);
  if (node != nullptr && node->kind == Kind::array && !node->children.empty()) node = &node->children.front();
  return node != nullptr && node->kind == Kind::number;
}

void TomlTable::allow_only(const std::vector<std::string>& known) const {
  for (const Node& node : node_->children) {
    if (!contains(known, node.key)) fail(node.key, "is an unknown key; " + suggestion(node.key, known));
  }
}

template <class T>
T TomlTable::convert(const Node& node, const std::string& key, const Rule& rule) const {
  const auto require = [&](bool holds, const std::string& wanted) {
    if (!holds) fail(key, fmt::format("is {}, but must be {}", shown(node), wanted));
  };
  if constexpr (std::is_same_v<T, bool>) {
    require(node.kind == Kind::boolean, "true or false");
    return node.text == "true";
  } else if constexpr (std::is_same_v<T, std::string>) {
    require(node.kind == Kind::text, "text in quotes");
    require(node.text.find(unknown_character) == std::string::npos, "Unicode; save the file as UTF-8");
    if (const auto wanted = rule.unmet_by(node.text)) require(false, *wanted);
    return node.text;
  } else {
    if (seed_ && node.kind == Kind::array) return draw<T>(node, key, rule);
    require(node.kind == Kind::number, "a number");
    if (const auto wanted = rule.unmet_by(node.number)) require(false, *wanted);
    if constexpr (std::is_integral_v<T>) {
      using Limits = std::numeric_limits<T>;
      require(node.number == std::floor(node.number), "a whole number");
      require(node.number >= Limits::min() && node.number < static_cast<double>(Limits::max()) + 1,
              fmt::format("from {} to {}", Limits::min(), Limits::max()));
      // A double would round a large seed.
      if (node.text.find_first_not_of("0123456789") == std::string::npos) return std::stoull(node.text);
    }
    return static_cast<T>(node.number);
  }
}

template <class T>
T TomlTable::draw(const Node& range, const std::string& key, const Rule& rule) const {
  const auto& ends = range.children;
  if (ends.size() != 2 || ends[0].kind != Kind::number || ends[1].kind != Kind::number ||
      !(ends[0].number <= ends[1].number))
    fail(key, "must be a number, or [low, high] for the seed to draw from");
  const T low = convert<T>(ends[0], key, rule), high = convert<T>(ends[1], key, rule);
  Random random(*seed_, range.stream);
  if constexpr (std::is_integral_v<T>) {
    return static_cast<T>(low + std::floor(random.uniform() * (1.0 * high - low + 1)));
  } else {
    return random.uniform(low, high);
  }
}

template <class T>
std::optional<T> TomlTable::find(const std::string& key, const Rule& rule) const {
  const Node* node = child(key);
  if (node == nullptr) return std::nullopt;
  return convert<T>(*node, key, rule);
}

template <class T>
std::vector<T> TomlTable::list(const std::string& key, const Rule& rule) const {
  const Node* node = child(key);
  if (node == nullptr) return {};
  if (node->kind != Kind::array) return {convert<T>(*node, key, rule)};
  std::vector<T> values;
  for (const Node& item : node->children) values.push_back(convert<T>(item, key, rule));
  return values;
}

template std::optional<bool> TomlTable::find(const std::string&, const Rule&) const;
template std::optional<int> TomlTable::find(const std::string&, const Rule&) const;
template std::optional<std::uint64_t> TomlTable::find(const std::string&, const Rule&) const;
template std::optional<double> TomlTable::find(const std::string&, const Rule&) const;
template std::optional<std::string> TomlTable::find(const std::string&, const Rule&) const;
template std::vector<bool> TomlTable::list(const std::string&, const Rule&) const;
template std::vector<int> TomlTable::list(const std::string&, const Rule&) const;
template std::vector<std::uint64_t> TomlTable::list(const std::string&, const Rule&) const;
template std::vector<double> TomlTable::list(const std::string&, const Rule&) const;
template std::vector<std::string> TomlTable::list(const std::string&, const Rule&) const;

std::vector<std::vector<double>> TomlTable::rows(const std::string& key, const Rule& rule) const {
  const Node* node = child(key);
  if (node == nullptr || (node->kind == Kind::array && node->children.empty())) return {};
  if (node->kind != Kind::array || node->children.front().kind != Kind::array)
    return {list<double>(key, rule)};
  std::vector<std::vector<double>> values;
  for (const Node& row : node->children) {
    if (row.kind != Kind::array) fail(key, "mixes arrays and single values");
    values.emplace_back();
    for (const Node& item : row.children) values.back().push_back(convert<double>(item, key, rule));
  }
  return values;
}

std::filesystem::path TomlTable::path(const std::string& key) const {
  return file().parent_path() / get<std::string>(key);
}

TomlTable TomlTable::table(const std::string& key) const {
  const Node* node = child(key);
  if (node != nullptr && node->kind != Kind::table) {
    fail(key, fmt::format("is {}, but must be a table", shown(*node)));
  }
  return {document_, node != nullptr ? node : &document_->empty, prefix_ + key + ".", seed_};
}

std::vector<TomlTable> TomlTable::tables(const std::string& key) const {
  const Node* node = child(key);
  if (node == nullptr) return {};
  if (node->kind != Kind::array) return {table(key)};
  std::vector<TomlTable> views;
  for (const Node& item : node->children) {
    if (item.kind != Kind::table) fail(key, fmt::format("holds {}, but must hold tables", shown(item)));
    views.push_back({document_, &item, prefix_ + key + ".", seed_});
  }
  return views;
}

std::vector<TomlEntry> TomlTable::flatten(const std::vector<std::string>& skip) const {
  std::vector<TomlEntry> entries;
  for (const Node& node : node_->children) {
    if (contains(skip, node.key)) continue;
    if (node.kind == Kind::table) {
      for (TomlEntry& entry : table(node.key).flatten()) {
        entry.key = node.key + "." + entry.key;
        entries.push_back(std::move(entry));
      }
      continue;
    }
    TomlEntry entry{node.key, {}, node.kind == Kind::array, place(file(), node.position.first)};
    for (const Node& item : entry.is_array ? node.children : std::vector{node}) {
      const bool as_written = item.kind == Kind::number || item.kind == Kind::boolean;
      entry.texts.push_back(as_written ? item.text : convert<std::string>(item, node.key, {}));
    }
    entries.push_back(std::move(entry));
  }
  return entries;
}

void TomlTable::fill(const OptionTable& options) const {
  for (const Option& option : options) {
    const auto set = [&]<class T>(T* target) {
      if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>)
        *target = get_or(option.key, *target, option.rule);
    };
    std::visit(set, option.target);
  }
}

void TomlTable::apply_to(const OptionTable& options, const std::vector<std::string>& skip) const {
  for (const TomlEntry& entry : flatten(skip)) {
    try {
      if (!clear_if_list(options, entry.key) && entry.is_array) {
        throw InputError(in_quotes(entry.key) + " is an array, but takes one value");
      }
      for (const std::string& text : entry.texts) set_option(options, entry.key, text);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", entry.where, error.what()));
    }
  }
}

}  // namespace sdpinn
