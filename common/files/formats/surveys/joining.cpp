#include "common/files/formats/surveys/joining.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <utility>

#include "common/files/arrays/array.hpp"
#include "common/files/arrays/units.hpp"
#include "common/files/formats/surveys/flat.hpp"
#include "common/files/geometry/georeference.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using Parts = std::vector<Recording>;

bool is_near(double a, double b, double scale) { return std::abs(a - b) <= 1e-3 * scale; }

bool share_a_grid(const Observation& a, const Observation& b) {
  const auto agree = [](const Map& own, const Map& other, double spacing) {
    return own.empty() || other.empty() ||
           (is_near(own.front(), other.front(), 50 * spacing) &&
            is_near(own.back(), other.back(), 50 * spacing));
  };
  const Grid &own = a.grid, &other = b.grid;
  return own.nx == other.nx && own.ny == other.ny && own.nz == other.nz &&
         is_near(own.dx, other.dx, own.dx) && is_near(own.dy, other.dy, own.dy) &&
         is_near(own.dz, other.dz, own.dz) && agree(a.x, b.x, own.dx) && agree(a.y, b.y, own.dy) &&
         agree(a.z, b.z, own.dz);
}

bool share_an_orientation(const Observation& a, const Observation& b) {
  if (!a.orientation || !b.orientation) return true;
  for (std::size_t k = 0; k < a.orientation->to_world.size(); ++k) {
    if (!is_near(a.orientation->to_world[k], b.orientation->to_world[k], k % 4 == 3 ? 50 * a.grid.dx : 1))
      return false;
  }
  return true;
}

bool lists_places(const Recording& part) { return !part.places[0].empty(); }

// Whether it has scattered sensors and already a grid for its maps, as a stored dataset does.
bool has_grid_of_maps(const Recording& part) {
  return !part.is_list && !part.dataset.observation.positions.empty();
}

bool share_their_sensors(const Recording& first, const Recording& more) {
  const Observation &a = first.dataset.observation, &b = more.dataset.observation;
  if (first.is_list != more.is_list || a.positions.size() != b.positions.size()) return false;
  if (a.positions.empty()) {
    const auto is_level = [&](std::size_t k) {
      return is_near(first.places[k][0], more.places[k][0], 50 * a.grid.dx);
    };
    return share_a_grid(a, b) &&
           (!lists_places(first) || !lists_places(more) || (is_level(1) && is_level(2)));
  }
  return first.places == more.places &&
         std::ranges::equal(a.positions, b.positions,
                            [](const Position& p, const Position& q) { return p.x == q.x && p.y == q.y; });
}

std::string grid_in_words(const Grid& grid) {
  return grid.is_volume() ? fmt::format("{} x {} x {} with dx = {:.6g}, dy = {:.6g} and dz = {:.6g}", grid.nx,
                                        grid.ny, grid.nz, grid.dx, grid.dy, grid.dz)
                          : fmt::format("{} x {} with dx = {:.6g}", grid.nx, grid.ny, grid.dx);
}

void take_unit_of(const Observation& first, Recording& more) {
  Observation& own = more.dataset.observation;
  const std::optional<Unit> from = unit_named(own.length_unit), to = unit_named(first.length_unit);
  if (!from || !to || from->factor == to->factor) return;
  if (!own.given.empty() || !more.dataset.truth.empty() || own.orientation)
    throw InputError(fmt::format("its lengths are in {}, and the first file's in {}; save both in one unit",
                                 own.length_unit, first.length_unit));
  const double factor = from->factor / to->factor;
  for (SourcePlace& source : more.header_sources)
    source = {source.recording, factor * source.x, factor * source.y};
  for (Map* lengths : {&own.x, &own.y, &own.z, &more.places.at(0), &more.places.at(1), &more.places.at(2),
                       &more.header_places.at(0), &more.header_places.at(1)}) {
    for (double& length : *lengths) length *= factor;
  }
  for (Position& position : own.positions) position = {factor * position.x, factor * position.y};
  own.grid.dx *= factor;
  if (!own.grid.is_line()) own.grid.dy *= factor;
  if (own.grid.is_volume()) own.grid.dz *= factor;
}

// Each trace's place. A part that has no heights of its own gets `height`.
std::vector<Place> sensors_of(const Recording& part, double height) {
  const Observation& observation = part.dataset.observation;
  std::vector<Place> places;
  for (std::size_t i = 0; i < part.places[0].size(); ++i)
    places.push_back({part.places[0][i], part.places[1][i], part.places[2][i]});
  if (!places.empty()) return places;
  for (const Position& position : observation.positions) places.push_back({position.x, position.y, height});
  for (int x = 0; x < observation.grid.nx && observation.positions.empty(); ++x) {
    for (int y = 0; y < observation.grid.ny; ++y)
      places.push_back(
          {observation.x[x], observation.y.empty() ? y * observation.grid.dy : observation.y[y], height});
  }
  return places;
}

// Fills the gaps of a map of the whole from that of a part. Without moves, both have the same places.
void fill_in(Map& whole, const Map& part, const Moves& moves) {
  if (part.empty()) return;
  whole.resize(moves.to.empty() ? part.size() : moves.count, NAN);
  for (std::size_t i = 0; i < part.size(); ++i) {
    double& value = whole[moves.to.empty() ? i : moves.to[i]];
    if (std::isnan(value)) value = part[i];
  }
}

void fill_in(Dataset& whole, const Dataset& part, const Moves& moves) {
  for (const auto& [name, map] : part.observation.given) fill_in(whole.observation.given[name], map, moves);
  for (const auto& [name, map] : part.truth) fill_in(whole.truth[name], map, moves);
  fill_in(whole.observation.mask, part.observation.mask, moves);
  fill_in(whole.observation.regions, part.observation.regions, moves);
}

void pad_frames(Observation& observation, int frames) {
  if (observation.grid.nt == frames) return;
  const std::size_t before = std::exchange(observation.grid.nt, frames);
  for (Field* u : recordings_of(observation)) {
    Field padded(u->size() / before * frames, NAN);
    for (std::size_t i = 0; i < u->size(); ++i) padded[i / before * frames + i % before] = (*u)[i];
    *u = std::move(padded);
  }
}

bool is_a_piece(const Recording& part) {
  const Observation& own = part.dataset.observation;
  return !part.shot.empty() && part.is_list && lists_places(part) && own.given.empty() && own.mask.empty() &&
         own.regions.empty();
}

void append_sensors(Recording& whole, const Recording& piece) {
  const auto append = [](auto& values, const auto& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  Observation& to = whole.dataset.observation;
  const Observation& from = piece.dataset.observation;
  for (std::size_t axis = 0; axis < 3; ++axis) append(whole.places[axis], piece.places[axis]);
  append(to.positions, from.positions);
  append(to.u, from.u);
  for (std::size_t k = 0; k < to.phasors.size(); ++k) append(to.phasors[k].u, from.phasors[k].u);
  to.grid.nx += from.grid.nx;
}

// Whether the pieces have the same sampling and share no sensor. If a sensor recurs, they are separate shots
// that were never given different numbers.
bool make_one_recording(const Parts& parts, const std::vector<std::size_t>& pieces) {
  const Observation& first = parts[pieces[0]].dataset.observation;
  std::set<Place> taken;
  return std::ranges::all_of(pieces, [&](std::size_t k) {
    const Observation& own = parts[k].dataset.observation;
    return own.grid.nt == first.grid.nt &&
           std::ranges::equal(own.phasors, first.phasors, {}, &Phasor::frequency, &Phasor::frequency) &&
           std::ranges::all_of(sensors_of(parts[k], 0),
                               [&](const Place& place) { return taken.insert(place).second; });
  });
}

// Files of one shot that share no sensor, such as its receiver lines, are one recording, as they would be in
// one file.
void piece_shots_together(Parts& parts, std::vector<std::string>& warnings) {
  std::map<std::vector<double>, std::vector<std::size_t>> shots;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (is_a_piece(parts[k])) shots[parts[k].shot].push_back(k);
  }
  for (const auto& [shot, pieces] : shots) {
    if (pieces.size() < 2 || !make_one_recording(parts, pieces)) continue;
    for (const std::size_t k : std::span(pieces).subspan(1))
      append_sensors(parts[pieces[0]], std::exchange(parts[k], {}));
    warnings.push_back(
        fmt::format("{} files name the same record and source and share no sensor, so they are taken for one "
                    "recording; if they are separate shots, give each a number of its own",
                    pieces.size()));
  }
  std::erase_if(parts, [](const Recording& part) { return part.dataset.observation.grid.nx == 0; });
}

// Called before the parts are padded to all the sensors and frames, which is what takes the memory.
void check_joined_size(const Parts& parts, std::size_t sensors, std::size_t frames) {
  std::size_t measured = 0, records = 0, phasors = 0;
  for (const Recording& part : parts) {
    const Observation& observation = part.dataset.observation;
    for (const Field* u : recordings_of(observation)) {
      measured += u->size();
      ++records;
    }
    for (const Phasor& phasor : observation.phasors) measured += phasor.u.size();
    phasors += observation.phasors.size();
  }
  const Shape shape = records > 0 ? Shape{records + phasors, sensors, frames} : Shape{phasors, sensors};
  if (const std::optional<std::string> cause = why_too_sparse(shape, measured))
    throw InputError(
        fmt::format("with the other files, {}; give the files of one stretch at a time", *cause));
  checked_size(shape, "the whole of the files");
}

void add_fields(Observation& whole, std::span<Recording> components) {
  const Observation& first = components.front().dataset.observation;
  const std::size_t records = recordings_of(first).size(), phasors = first.phasors.size();
  std::vector<std::vector<Field*>> fields;
  for (Recording& component : components) {
    Observation& own = component.dataset.observation;
    fields.push_back(recordings_of(own));
    if (fields.back().size() != records ||
        !std::ranges::equal(own.phasors, first.phasors, {}, &Phasor::frequency, &Phasor::frequency))
      throw InputError(
          fmt::format("by the c in {} the files are components of one field, but they differ in "
                      "their recordings or frequencies; name the components of each in a row",
                      flag("axes")));
  }
  for (std::size_t k = 0; k < records; ++k) {
    for (const std::vector<Field*>& own : fields)
      (whole.u.empty() ? whole.u : whole.more_recordings.emplace_back()) = std::move(*own[k]);
  }
  for (std::size_t k = 0; k < phasors; ++k) {
    for (Recording& component : components)
      whole.phasors.push_back(std::move(component.dataset.observation.phasors[k]));
  }
}

// The union of the parts' places. `moves` gets the index in it of each part's own places.
std::vector<Place> unite_places(const Parts& parts, std::vector<Moves>& moves) {
  const auto with_places = std::ranges::find_if(parts, lists_places);
  const double height = with_places == parts.end() ? 0 : with_places->places[2][0];
  std::map<Place, std::ptrdiff_t> numbers;
  std::vector<Place> all;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    for (const Place& place : sensors_of(parts[k], height)) {
      const auto [number, is_new] = numbers.emplace(place, all.size());
      if (is_new) all.push_back(place);
      moves[k].to.push_back(number->second);
    }
  }
  for (Moves& own : moves) own.count = all.size();
  return all;
}

// Returns the first part's metadata, as the start of the joined dataset. The part keeps its traces and maps.
Recording emptied_first(Recording& first) {
  Recording whole = std::exchange(first, {});
  Observation &from = whole.dataset.observation, &to = first.dataset.observation;
  first.is_list = whole.is_list;
  to.grid = from.grid;
  to.positions = from.positions;
  to.components = from.components;
  std::swap(to.u, from.u);
  std::swap(to.more_recordings, from.more_recordings);
  std::swap(to.phasors, from.phasors);
  std::swap(to.given, from.given);
  std::swap(to.mask, from.mask);
  std::swap(to.regions, from.regions);
  std::swap(first.dataset.truth, whole.dataset.truth);
  return whole;
}

}  // namespace

void match_first(const Recording& first, Recording& more) {
  const Observation &a = first.dataset.observation, &b = more.dataset.observation;
  take_unit_of(a, more);
  if (!a.u.empty() && !b.u.empty() && !is_near(a.grid.dt, b.grid.dt, a.grid.dt / 10))
    throw InputError(fmt::format("its dt is {:.6g}, and the first file's {:.6g}; resample one of them",
                                 b.grid.dt, a.grid.dt));
  if (a.components != b.components)
    throw InputError(
        fmt::format("its field has {} component{}, and the first file's {}; take the same ones of "
                    "each with an index in {}",
                    b.components, b.components == 1 ? "" : "s", a.components, flag("var")));
  if (!share_an_orientation(a, b))
    throw InputError(
        "its header places it elsewhere in the scanner's frame than the first file; resample it to that "
        "file's voxels");
  const auto is_placed = [](const Observation& own) {
    return !own.grid.is_volume() && (!own.positions.empty() || !own.x.empty());
  };
  if (has_grid_of_maps(first) ? share_a_grid(a, b) && is_placed(b)
                              : share_their_sensors(first, more) || (is_placed(a) && is_placed(b)))
    return;
  throw InputError(fmt::format(
      "its grid is {}, and the first file's {}; recordings of one medium need one grid{}",
      grid_in_words(b.grid), grid_in_words(a.grid),
      a.grid.is_volume() || b.grid.is_volume() ? ", with the same coordinates" : ", or coordinates"));
}

namespace {

// Appends the later parts' sources. `whole` already has the first part's.
void join_header_sources(const Parts& parts, std::size_t components, Recording& whole) {
  for (std::size_t k = components, before = 0; k < parts.size(); k += components) {
    before += 1 + parts[k - components].dataset.observation.more_recordings.size();
    for (const auto& [recording, x, y] : parts[k].header_sources)
      whole.header_sources.push_back({recording + static_cast<int>(before), x, y});
    for (const int axis : {0, 1})
      std::ranges::copy(parts[k].header_places[axis], std::back_inserter(whole.header_places[axis]));
  }
}

}  // namespace

Recording joined(Parts parts, int components, bool keeps_plane, std::vector<std::string>& warnings) {
  piece_shots_together(parts, warnings);
  const bool are_alike =
      std::ranges::all_of(parts, [&](const Recording& part) { return share_their_sensors(parts[0], part); });
  if (!are_alike && components > 1)
    throw InputError(
        fmt::format("by the c in {} the files are components of one field, but their sensors stand "
                    "in different places; leave the c out to take them for recordings",
                    flag("axes")));
  const bool keeps_grid = are_alike ? !parts[0].is_list : has_grid_of_maps(parts[0]);
  const bool is_in_space = !keeps_grid && std::ranges::any_of(parts, lists_places);
  std::vector<Moves> moves(parts.size());
  const std::vector<Place> places = !are_alike    ? unite_places(parts, moves)
                                    : is_in_space ? sensors_of(parts[0], 0)
                                                  : std::vector<Place>();
  const auto frames_of = [](const Recording& part) { return part.dataset.observation.grid.nt; };
  const Grid longest = std::ranges::max_element(parts, {}, frames_of)->dataset.observation.grid;
  if (parts.size() > 1)
    check_joined_size(parts, are_alike ? trace_grid(parts[0].dataset.observation).locations() : places.size(),
                      longest.nt);

  Recording whole = emptied_first(parts[0]);
  Observation& observation = whole.dataset.observation;
  whole.is_list = !keeps_grid;
  if (parts.size() > 1) whole.dataset.sources.clear();  // they count the first file's recordings alone
  join_header_sources(parts, components, whole);
  observation.grid.nt = longest.nt;
  observation.grid.dt = longest.dt;
  observation.components *= components;
  if (!places.empty()) observation.positions.clear();
  for (const Place& place : places) observation.positions.push_back({place.x, place.y});
  if (is_in_space) {
    const std::vector<Position> in_plan =
        std::exchange(observation.positions, laid_flat(places, keeps_plane, warnings));
    change_frame(observation.georeference, observation.positions, in_plan);
  } else if (lists_places(whole) && observation.georeference) {
    change_frame(observation.georeference, {1, 0, 0, 0, 1, whole.places[1][0]});  // a line along x
  }
  for (std::size_t k = 0; k < parts.size(); ++k) {
    Observation& own = parts[k].dataset.observation;
    if (!keeps_grid && !has_grid_of_maps(parts[k])) fill_in(whole.dataset, parts[k].dataset, moves[k]);
    if (keeps_grid && !parts[k].is_list) fill_in(whole.dataset, parts[k].dataset, {});
    pad_frames(own, longest.nt);
    if (!are_alike) merge_traces(own, moves[k], warnings);
  }
  for (std::size_t k = 0; k < parts.size(); k += components)
    add_fields(observation, std::span(parts).subspan(k, components));
  return whole;
}

}  // namespace sdpinn
