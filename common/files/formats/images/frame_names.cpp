#include "common/files/formats/images/frame_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

// "cam2_0.25.png" has the pattern "cam*_*.png", and the numbers 2 and 0.25.
struct FrameName {
  std::string pattern;
  std::vector<long double> numbers;  // long, to keep all the digits of a time stamp
  // The sort key: the name's texts and numbers in turn. A number's whole part is compared by length first.
  std::vector<std::tuple<std::size_t, std::string, std::string>> key;

  explicit FrameName(std::string_view name) {
    const auto take = [&](std::size_t length) {
      const std::string_view part = name.substr(0, length);
      name.remove_prefix(part.size());
      return std::string(part);
    };
    const auto has_fraction = [&](std::string_view text) {
      return text.size() > 1 && text[0] == '.' && decimal_digits.find(text[1]) != std::string_view::npos;
    };
    for (bool is_dotted = false; !name.empty();) {
      const std::string text = lower_case(take(name.find_first_of(decimal_digits)));
      pattern += text;
      key.emplace_back(0, text, "");
      if (name.empty()) break;
      std::string whole = take(name.find_first_not_of(decimal_digits)), fraction;
      // In 1.2.3, the dots are no decimal points.
      const std::size_t end = std::min(name.find_first_not_of(decimal_digits, 1), name.size());
      is_dotted = (is_dotted && text == ".") || has_fraction(name.substr(end));
      if (has_fraction(name) && !is_dotted) fraction = take(end).substr(1);
      long double number = 0;
      for (const char digit : whole + fraction) number = 10 * number + (digit - '0');
      numbers.push_back(number / std::pow(10.0L, fraction.size()));
      pattern += '*';
      whole.erase(0, whole.find_first_not_of('0'));
      key.emplace_back(whole.size(), whole, fraction);
    }
  }
};

bool has_picture_name(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return !path.filename().string().starts_with('.') &&
         (extension == ".png" || extension == ".jpg" || extension == ".jpeg" || extension == ".tif" ||
          extension == ".tiff");
}

// Each name's value of the one number in which the names differ. Empty if they differ in anything else.
std::vector<long double> counter_of(const FramePaths& paths) {
  std::vector<FrameName> names;
  for (const auto& path : paths) names.emplace_back(path.string());
  const FrameName& first = names.front();
  if (std::ranges::count(names, first.pattern, &FrameName::pattern) != std::ssize(names) ||
      std::ranges::any_of(names,
                          [&](const FrameName& name) { return name.numbers.size() != first.numbers.size(); }))
    return {};
  std::vector<long double> counter;
  for (std::size_t k = 0; k < first.numbers.size(); ++k) {
    if (std::ranges::all_of(names,
                            [&](const FrameName& name) { return name.numbers[k] == first.numbers[k]; }))
      continue;
    if (!counter.empty()) return {};
    for (const FrameName& name : names) counter.push_back(name.numbers[k]);
  }
  return counter;
}

std::string quoted_name(const std::filesystem::path& path) { return in_quotes(path.filename().string()); }

}  // namespace

FramePaths frames_in(const std::filesystem::path& folder, std::vector<std::string>& warnings) {
  std::map<std::string, FramePaths> series;
  std::error_code error;
  for (std::filesystem::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
    const std::filesystem::path& path = at->path();
    if (std::error_code ignored;
        has_picture_name(path) && !at->is_directory(ignored) && !at->is_other(ignored))
      series[FrameName(path.filename().string()).pattern].push_back(path);
  }
  if (error) throw InputError("is a folder that cannot be read: " + error.message());
  if (series.empty())
    throw InputError(
        "is a folder without PNG, JPEG or TIFF frames; name a file, or the folder that holds the frames");
  FramePaths frames, others;
  std::vector<std::string> films;
  for (const auto& [pattern, paths] : series) {
    const bool is_film = std::ssize(paths) >= fewest_phases;
    if (is_film) films.push_back(fmt::format("{} ({} files)", in_quotes(pattern), paths.size()));
    std::ranges::copy(paths, std::back_inserter(is_film ? frames : others));
  }
  if (films.size() > 1)
    throw InputError(
        fmt::format("holds several series of frames, {}; name the files of one, or give each a folder",
                    listed(films, "and")));
  if (films.empty()) return others;
  std::vector<std::string> strays;
  for (const auto& path : others) strays.push_back(quoted_name(path));
  std::ranges::sort(strays);
  if (!strays.empty())
    warnings.push_back(fmt::format("the frames are {}; left out for unlike names: {}", films.front(),
                                   listed(strays, "and")));
  return frames;
}

bool has_film(const std::filesystem::path& folder) {
  std::error_code unreadable;
  return std::count_if(std::filesystem::directory_iterator(folder, unreadable), {},
                       [](const auto& entry) { return has_picture_name(entry.path()); }) >= fewest_phases;
}

FramePaths in_natural_order(const FramePaths& paths, std::vector<std::string>& warnings) {
  std::vector<std::pair<decltype(FrameName::key), std::filesystem::path>> keyed;
  for (const auto& path : paths) keyed.emplace_back(FrameName(path.string()).key, path);
  std::ranges::sort(keyed);
  FramePaths ordered;
  for (auto& [key, path] : keyed) ordered.push_back(std::move(path));
  if (ordered.size() > 1 && counter_of(ordered).empty())
    warnings.push_back(
        fmt::format("the frames' names differ in more than one number; they are taken as one film in the "
                    "order of their names, from {} and {} to {}",
                    quoted_name(ordered[0]), quoted_name(ordered[1]), quoted_name(ordered.back())));
  return ordered;
}

std::vector<std::size_t> places_in_time(const FramePaths& ordered, std::vector<std::string>& warnings) {
  constexpr double most_jitter = 0.25;  // of a step, as rounded time stamps have
  std::vector<std::size_t> in_a_row(ordered.size()), places{0};
  std::iota(in_a_row.begin(), in_a_row.end(), 0);
  const std::vector<long double> counter = counter_of(ordered);
  if (counter.empty()) return in_a_row;
  std::vector<double> steps;
  for (std::size_t k = 1; k < counter.size(); ++k)
    steps.push_back(static_cast<double>(counter[k] - counter[k - 1]));
  const double usual = median_of(steps);
  std::size_t first_gap = 0;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double count = std::round(steps[k] / usual);
    // If very many frames seem lost, the numbers are more likely clock times, which skip from 59 to 100.
    if (!(count >= 1 && std::abs(steps[k] / usual - count) <= most_jitter &&
          places.back() + count < 1.5 * ordered.size())) {
      warnings.push_back(
          fmt::format("the numbers in the frames' names are uneven, as from {} to {}, but the frames are "
                      "taken as evenly spaced unless {} gives their times",
                      quoted_name(ordered[k]), quoted_name(ordered[k + 1]), flag("t")));
      return in_a_row;
    }
    if (count > 1 && places.back() == k) first_gap = k;
    places.push_back(places.back() + static_cast<std::size_t>(count));
  }
  if (const std::size_t dropped = places.back() + 1 - places.size(); dropped > 0)
    warnings.push_back(fmt::format(
        "the names' numbers skip {} frame{}, first after {}, which count as missing; if none was dropped, or "
        "{} lists the files' times, give {}",
        dropped, dropped > 1 ? "s" : "", quoted_name(ordered[first_gap]), flag("t"), flag("var", "files")));
  return places;
}

}  // namespace sdpinn
