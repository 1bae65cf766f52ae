// A strict, typed view of a TOML file. Every failure is an InputError that names the file, line and key.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/program/options.hpp"

namespace sdpinn {

// A value by its dotted key, as text that set_option reads.
struct TomlEntry {
  std::string key;
  std::vector<std::string> texts;  // one, unless the value is an array
  bool is_array = false;
  std::string where;  // "FILE:LINE", to put before a message
};

// Cheap to copy; it keeps its document alive. T is bool, int, std::uint64_t, double or std::string.
class TomlTable {
 public:
  enum class Kind { absent, boolean, number, text, array, table };

  // The file may be UTF-8 or UTF-16, with or without a byte-order mark, and with any line ends.
  static TomlTable load(const std::filesystem::path& path);
  static TomlTable parse(const std::string& text, const std::filesystem::path& source);

  // In this view and those below it, [low, high] may stand wherever one number is wanted, and the seed draws
  // it. A draw depends only on the seed and on the number's own key.
  TomlTable drawn_by(std::uint64_t seed) const;
  // With other draws: those of one of several copies of this table.
  TomlTable copy(int number) const;
  // This table's values over those of `base`. Tables are merged down to this depth, and replaced below it.
  TomlTable over(const TomlTable& base, int depth) const;

  std::vector<std::string> keys() const;  // in the file's order
  Kind kind(const std::string& key) const;
  bool has(const std::string& key) const { return kind(key) != Kind::absent; }

  // A number, or an array that begins with one.
  bool holds_numbers(const std::string& key) const;

  // Throws at the first key that is not one of these. Call it before the getters, so that a typo is
  // reported as a typo and not as a missing key.
  void allow_only(const std::vector<std::string>& known) const;

  template <class T>
  std::optional<T> find(const std::string& key, const Rule& rule = {}) const;
  template <class T>
  T get(const std::string& key, const Rule& rule = {}) const {
    if (auto value = find<T>(key, rule)) return *std::move(value);
    fail(key, "is missing");
  }
  template <class T>
  T get_or(const std::string& key, T fallback, const Rule& rule = {}) const {
    return find<T>(key, rule).value_or(std::move(fallback));
  }

  // A lone value is a list of one, and an absent key an empty list.
  template <class T>
  std::vector<T> list(const std::string& key, const Rule& rule = {}) const;
  // An array of arrays of numbers, such as [[0, 1], [2, 3]]. A flat array is one row.
  std::vector<std::vector<double>> rows(const std::string& key, const Rule& rule = {}) const;
  // A relative path is taken from the folder of the TOML file.
  std::filesystem::path path(const std::string& key) const;

  TomlTable table(const std::string& key) const;                // empty when absent
  std::vector<TomlTable> tables(const std::string& key) const;  // [[key]]; a lone table is a list of one

  // Every value below this table, in the file's order, but for those under the keys in `skip`.
  std::vector<TomlEntry> flatten(const std::vector<std::string>& skip = {}) const;
  // set_option for each entry of flatten(skip). An array replaces what a vector option held.
  void apply_to(const OptionTable& options, const std::vector<std::string>& skip = {}) const;
  // Sets those numbers and texts among `options` that the table has. Unlike apply_to, it draws ranges.
  void fill(const OptionTable& options) const;

  const std::filesystem::path& file() const;
  // Throws "FILE:LINE: 'full.key' PROBLEM". An empty key stands for this table.
  [[noreturn]] void fail(const std::string& key, const std::string& problem) const;

  struct Node;

 private:
  struct Document;
  TomlTable(std::shared_ptr<const Document> document, const Node* node, std::string prefix,
            std::optional<std::uint64_t> seed = {});
  const Node* child(const std::string& key) const;
  template <class T>
  T convert(const Node& node, const std::string& key, const Rule& rule) const;
  template <class T>
  T draw(const Node& range, const std::string& key, const Rule& rule) const;

  std::shared_ptr<const Document> document_;
  const Node* node_;
  std::string prefix_;
  std::optional<std::uint64_t> seed_;
};

}  // namespace sdpinn
