#include "common/files/formats/surveys/uff_frames.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "common/files/formats/surveys/gather.hpp"

namespace sdpinn {
namespace {

// As the standard numbers them.
enum class Analysis {
  normal_mode = 2,
  complex_mode = 3,
  transient = 4,
  frequency_response = 5,
  second_order_mode = 7
};

struct NodalFrame {
  std::string_view channel;
  long load_case = 0;
  Analysis analysis = Analysis::frequency_response;
  double abscissa = 0;                                                // its frequency or its time
  std::map<std::pair<long, long>, std::complex<double>> values = {};  // by node and direction
};

std::optional<double> abscissa_of(Analysis analysis, const std::vector<double>& parameters) {
  switch (analysis) {
    case Analysis::normal_mode:
    case Analysis::transient:
    case Analysis::frequency_response:
      return parameters.front();
    case Analysis::complex_mode:
    case Analysis::second_order_mode:
      if (parameters.size() < 2) fail_as_damaged();
      return std::abs(parameters[1]) / (2 * std::numbers::pi);
  }
  return std::nullopt;
}

std::optional<NodalFrame> read_nodal_frame(std::string_view dataset) {
  constexpr long complex_type = 5;
  UffLines lines(dataset);
  std::array<std::string_view, 7> header;
  for (std::string_view& line : header) line = lines.next();
  const std::vector<double> form = fortran_numbers(header[5]), counts = fortran_numbers(header[6]);
  if (form.size() < 6 || counts.size() < 3 || !(form[5] >= 1 && form[5] <= 9)) fail_as_damaged();
  // Writers pad this record to six numbers, or wrap it there.
  std::vector<double> parameters = fortran_numbers(lines.next());
  if (counts[1] > 6) lines.next();
  if (parameters.empty() || !std::isfinite(parameters.front())) fail_as_damaged();
  const auto analysis = static_cast<Analysis>(whole_number(form[1]));
  const std::optional<double> abscissa = abscissa_of(analysis, parameters);
  if (!abscissa || !std::isfinite(*abscissa)) return std::nullopt;
  NodalFrame frame{trim(header[1]), whole_number(counts[2]), analysis, *abscissa};
  const auto directions = static_cast<std::size_t>(form[5]);
  const std::size_t parts = form[4] == complex_type ? 2 : 1;
  while (!lines.at_end()) {
    const long node = integer_field(lines.next(), 0, 10);
    std::vector<double> numbers;
    while (numbers.size() < directions * parts)
      std::ranges::copy(fortran_numbers(lines.next()), std::back_inserter(numbers));
    for (std::size_t k = 0; k < directions; ++k)
      frame.values[{node, directions == 1 ? 0 : k + 1}] = {numbers[k * parts],
                                                           parts == 2 ? numbers[k * parts + 1] : 0};
  }
  return frame;
}

// A vibrometer names the estimator, H1 or H2, in the label of a frequency response.
bool is_frequency_response(std::string_view channel) {
  return std::ranges::any_of(split(as_name(channel), '_'), [](const std::string& word) {
    return word == "h1" || word == "h2" || word == "frf";
  });
}

void add_channel(const std::map<double, NodalFrame>& frames, std::vector<UffFunction>& functions) {
  constexpr long frequency_response = 4, time = 17, frequency = 18;
  const NodalFrame& first = frames.begin()->second;
  const auto samples = std::make_shared<std::vector<double>>();
  std::map<std::pair<long, long>, std::vector<std::complex<double>>> series;
  std::map<long, bool> moves;  // by direction
  // Other real values over frequency, such as coherences, are no waves.
  bool is_complex = first.analysis == Analysis::normal_mode;
  for (const auto& [abscissa, frame] : frames) {
    for (const auto& [freedom, value] : frame.values) {
      series.try_emplace(freedom, frames.size(), NAN).first->second[samples->size()] = value;
      moves[freedom.second] |= value != 0.0;
      is_complex |= value.imag() != 0;
    }
    samples->push_back(abscissa);
  }
  for (auto& [freedom, values] : series) {
    if (!moves.at(freedom.second)) continue;
    UffFunction& function = functions.emplace_back();
    function.type = is_frequency_response(first.channel) ? frequency_response : 0;
    function.load_case = first.load_case;
    function.response = {freedom.first, freedom.second};
    function.labels[0] = first.channel;
    function.is_complex = is_complex;
    function.is_even = false;
    function.abscissa_type = first.analysis == Analysis::transient ? time : frequency;
    function.count = frames.size();
    function.samples = samples;
    function.ordinates = std::move(values);
  }
}

}  // namespace

std::vector<UffFunction> functions_of_frames(const std::vector<std::string_view>& datasets) {
  // Within a load case, a frame whose frequency has come before belongs to a further channel.
  std::map<std::pair<long, std::size_t>, std::map<double, NodalFrame>> channels;
  for (const std::string_view dataset : datasets) {
    std::optional<NodalFrame> frame = read_nodal_frame(dataset);
    if (!frame) continue;
    std::pair<long, std::size_t> key(frame->load_case, 0);
    while (channels[key].contains(frame->abscissa)) ++key.second;
    channels[key].emplace(frame->abscissa, std::move(*frame));
  }
  std::vector<UffFunction> functions;
  for (const auto& [key, frames] : channels) add_channel(frames, functions);
  return functions;
}

}  // namespace sdpinn
