#include "common/files/formats/images/sidecar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "common/text.hpp"

namespace sdpinn {
namespace {

using Json = nlohmann::json;

// A lone value is a list of one.
Json list_under(const Json& all, const char* key) {
  const Json value = all.value(key, Json::array());
  return value.is_array() ? value : Json::array({value});
}

std::vector<double> numbers_under(const Json& all, const char* key) {
  const Json list = list_under(all, key);
  return std::all_of(list.begin(), list.end(), [](const Json& value) { return value.is_number(); })
             ? list.get<std::vector<double>>()
             : std::vector<double>();
}

std::optional<double> length_under(const Json& all, const char* key) {
  const std::vector<double> values = numbers_under(all, key);
  return values.size() == 1 && values[0] > 0 ? std::optional(values[0]) : std::nullopt;
}

// Whether one of the words under the key is this one, in any case.
bool names(const Json& all, const char* key, std::string_view word) {
  const Json list = list_under(all, key);
  return std::any_of(list.begin(), list.end(), [&](const Json& value) {
    const std::string text = value.is_string() ? lower_case(value.get<std::string>()) : "";
    return std::ranges::count(words_of(text), word) > 0;
  });
}

}  // namespace

Sidecar read_sidecar(const std::filesystem::path& path, std::vector<std::string>& warnings) {
  constexpr std::size_t most_bytes = 10'000'000;
  constexpr int deepest = 32;
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return {};
  const std::string name = in_quotes(path.filename().string());
  const auto is_shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    return depth < deepest;
  };
  const Json all = Json::parse(decode_text(read_file(path, most_bytes)), is_shallow, false);
  if (!all.is_object()) {
    warnings.push_back(fmt::format("{} beside it is no JSON object, and is not used", name));
    return {};
  }
  const auto is_of_type = [&](std::string_view letter, std::string_view word) {
    return names(all, "ImageType", letter) || names(all, "ImageType", word) ||
           names(all, "ComplexImageComponent", word);
  };
  Sidecar sidecar{{is_of_type("p", "phase"), {}, numbers_under(all, "SliceTiming")},
                  length_under(all, "SpacingBetweenSlices"),
                  length_under(all, "SliceThickness")};
  constexpr double siemens_turn = 8192;  // from -4096 to 4094, once the header's slope is applied
  if (names(all, "Manufacturer", "siemens")) sidecar.series.makers_turn = siemens_turn;
  if (names(all, "SliceEncodingDirection", "k-")) std::ranges::reverse(sidecar.series.slice_times);
  if (!sidecar.series.is_phase && is_of_type("m", "magnitude"))
    warnings.push_back(fmt::format(
        "by {} it holds magnitudes; the wave is in the phase images, whose name dcm2niix ends in _ph", name));
  return sidecar;
}

}  // namespace sdpinn
