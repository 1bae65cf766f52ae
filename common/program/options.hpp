// One description of a struct's options serves flags, config files, range checks and the stored record.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The values that an option takes. Numbers are always finite.
struct Rule {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool low_excluded = false;
  std::vector<std::string> choices;  // for text; empty: any

  static Rule between(double low, double high) { return {low, high, false, {}}; }
  static Rule at_least(double low) { return between(low, std::numeric_limits<double>::infinity()); }
  static Rule positive() { return {0, std::numeric_limits<double>::infinity(), true, {}}; }
  static Rule one_of(std::vector<std::string> choices) { return {0, 0, false, std::move(choices)}; }

  // What `value` has to be, such as "at least 1", or nothing if it keeps the rule.
  std::optional<std::string> unmet_by(double value) const;
  std::optional<std::string> unmet_by(const std::string& value) const;
  // The rule in words; empty if it allows anything.
  std::string text() const;
};

// The key "training.batch_size" is `batch_size` under [training] in a config file, and the flag --batch-size.
// An empty optional is spelled "auto". A vector is a repeatable flag, or an array in a config file.
struct Option {
  std::string key;
  std::variant<bool*, int*, std::uint64_t*, double*, std::string*, std::optional<int>*,
               std::optional<double>*, std::vector<std::string>*>
      target;
  std::string help;
  Rule rule = {};
};

// Points into a struct, which has to outlive it.
using OptionTable = std::vector<Option>;

// Parses `text` into the option `key`; a vector grows by it. An unknown key or a bad value throws InputError.
void set_option(const OptionTable& table, const std::string& key, const std::string& text);

// Throws InputError that names the first option that breaks its rule, its value and the rule.
void check_options(const OptionTable& table);

// Every option by its key, as text that set_option reads back exactly. A vector has one item a line.
Settings option_values(const OptionTable& table);

// "--batch-size" for "training.batch_size".
std::string flag_of(const std::string& key);

// Empties the option `key` if it is a vector, and says whether it is one.
bool clear_if_list(const OptionTable& table, const std::string& key);

}  // namespace sdpinn
