#include "common/files/side_data/known_sources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/file_error.hpp"
#include "common/files/atomic_file.hpp"
#include "common/files/formats/table.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/observation.hpp"

namespace sdpinn {
namespace {

std::vector<SourcePlace> sources_in_table(const Table& table, std::size_t recordings) {
  const auto column = [&](const char* name) {
    const auto found = std::ranges::find(table.columns, name,
                                         [](const Table::Column& own) { return bare_heading(own.heading); });
    return found == table.columns.end() ? Map() : found->values;
  };
  const Map x = column("x"), y = column("y"), numbers = column("recording");
  if (x.empty() || y.empty())
    throw InputError("lists no sources; give it a first line 'recording,x,y', and a line for each source");
  if (numbers.empty() && recordings > 1 && x.size() != recordings)
    throw InputError(fmt::format("has {} sources for {} recordings; add a column 'recording', counted from 0",
                                 x.size(), recordings));
  std::vector<SourcePlace> sources;
  for (std::size_t row = 0; row < x.size(); ++row) {
    if (table.blank[row]) continue;
    const double number = !numbers.empty() ? numbers[row] : recordings > 1 ? static_cast<double>(row) : 0;
    if (!(number >= 0 && number < static_cast<double>(recordings)) || number != std::floor(number))
      throw InputError(fmt::format("line {} names the recording {}, but they are counted from 0 to {}",
                                   table.lines[row], number, recordings - 1));
    if (!std::isfinite(x[row] + y[row]))
      throw InputError(fmt::format("line {} needs a number for both x and y", table.lines[row]));
    sources.push_back({static_cast<int>(number), x[row], y[row]});
  }
  return sources;
}

}  // namespace

std::vector<SourcePlace> read_known_sources(const std::filesystem::path& path,
                                            const Observation& observation) {
  constexpr std::size_t max_bytes = 1U << 24U;
  const std::size_t recordings = recordings_of(observation).size() + observation.phasors.size();
  if (is_hdf5_file(path)) {
    std::vector<SourcePlace> sources = read_sources(Hdf5File::open(path));
    std::erase_if(sources, [&](const SourcePlace& own) {
      return static_cast<std::size_t>(own.recording) >= recordings;
    });
    if (sources.empty())
      throw FileError(path, "lists no sources; give a table with the columns recording, x and y");
    return sources;
  }
  const std::string bytes = read_file(path, max_bytes);
  try {
    return sources_in_table(parse_table(bytes), recordings);
  } catch (const InputError& error) {
    throw FileError(path, error.what());
  }
}

bool has_sensors_at(const Observation& observation, const Map& x, const Map& y) {
  const double slack = observation.grid.dx / 100;
  if (observation.grid.is_line() || x.empty() || x.size() != y.size()) return false;
  const auto has = [&](const Map& nodes, double place) {
    return std::ranges::any_of(nodes, [&](double node) { return std::abs(node - place) < slack; });
  };
  for (std::size_t k = 0; k < x.size(); ++k) {
    const auto is_there = [&](Position own) { return std::hypot(own.x - x[k], own.y - y[k]) < slack; };
    if (observation.positions.empty() ? !has(observation.x, x[k]) || !has(observation.y, y[k])
                                      : std::ranges::none_of(observation.positions, is_there))
      return false;
  }
  return true;
}

}  // namespace sdpinn
