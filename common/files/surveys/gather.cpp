#include "common/files/surveys/gather.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <set>

namespace sdpinn {
namespace {

using Place = std::array<double, 3>;

struct Sorting {
  std::vector<Place> places;
  std::size_t shots = 1;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> traces;  // by shot and sensor
};

Sorting sort_traces(const std::vector<TraceHeader>& headers) {
  Sorting by_shot, as_listed;
  std::map<Place, std::size_t> sensors;
  std::map<long, std::size_t> shots;
  for (std::size_t trace = 0; trace < headers.size(); ++trace) {
    const TraceHeader& header = headers[trace];
    const auto [sensor, is_new] = sensors.emplace(header.place, sensors.size());
    if (is_new) by_shot.places.push_back(header.place);
    by_shot.traces[{shots.emplace(header.shot, shots.size()).first->second, sensor->second}] = trace;
    as_listed.places.push_back(header.place);
    as_listed.traces[{0, trace}] = trace;
  }
  by_shot.shots = shots.size();
  // A survey that moves one sensor numbers each trace as a shot of its own.
  const bool has_shots =
      sensors.size() > 1 && sensors.size() < headers.size() && by_shot.traces.size() == headers.size();
  if (sensors.size() < 2) as_listed.places.clear();
  return has_shots ? by_shot : as_listed;
}

}  // namespace

void add_gather(const Gather& gather, Contents& contents) {
  const auto sorting = std::make_shared<const Sorting>(sort_traces(gather.headers));
  const std::size_t sensors = sorting->places.empty() ? gather.headers.size() : sorting->places.size();
  const std::size_t samples = std::ranges::max(gather.headers, {}, &TraceHeader::samples).samples;
  const auto load = [sorting, load_trace = gather.load](Slices box, Part part) {
    if (box.size() == 2) box.insert(box.begin(), {0, 1});
    std::vector<double> values(checked_size(counts_of(box), "the gather"), NAN);
    for (std::size_t i = 0; i < box[0].count * box[1].count; ++i) {
      const auto found = sorting->traces.find({box[0].at(i / box[1].count), box[1].at(i % box[1].count)});
      if (found == sorting->traces.end()) continue;
      const std::vector<double> trace = load_trace(found->second, part);
      for (std::size_t t = 0; t < box[2].count && box[2].at(t) < trace.size(); ++t)
        values[i * box[2].count + t] = trace[box[2].at(t)];
    }
    return values;
  };
  Variable variable{gather.name,
                    {sensors, samples},
                    gather.is_complex,
                    load,
                    {sorting->places.empty() ? "channel" : "sensor", gather.last_axis}};
  if (sorting->shots > 1) {
    variable.shape.insert(variable.shape.begin(), sorting->shots);
    variable.dimensions.insert(variable.dimensions.begin(), "shot");
  }
  contents.variables.push_back(std::move(variable));
  for (std::size_t axis = 0; axis < 3 && !sorting->places.empty(); ++axis) {
    std::vector<double> values;
    for (const Place& place : sorting->places) values.push_back(place[axis]);
    const char* units = !gather.in_degrees || axis == 2 ? "" : axis == 0 ? "degrees_east" : "degrees_north";
    contents.variables.push_back(in_memory(
        gather.name + "/" + "xyz" [axis], { sensors }, std::move(values), units));
  }
}

}  // namespace sdpinn
