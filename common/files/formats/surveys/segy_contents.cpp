// What the headers of SEG-Y and Seismic Unix say of their traces.
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <numeric>

#include "common/files/formats/formats.hpp"
#include "common/files/formats/surveys/segy_file.hpp"
#include "common/files/formats/surveys/seismic.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// Positions in the binary header, in a trace's header, and in revision 2's first extension of that.
namespace file_at {
constexpr std::size_t interval = 3217, measurement_system = 3255, long_interval = 3273;
}
namespace header_at {
constexpr std::size_t record = 9, code = 29, summed = 31, data_use = 35, offset = 37, elevation = 41,
                      elevation_scalar = 69, coordinate_scalar = 71, source = 73, receiver = 81,
                      coordinate_units = 89, delay = 109, interval = 117, instrument_gain = 121,
                      correlated = 125, weighting = 169, midpoint = 181, in_line = 189, crossline = 193,
                      value_unit = 203, mantissa = 205, exponent = 209, transduction_unit = 211,
                      time_scalar = 215;
constexpr std::size_t unix_interval = 181;  // d1, which Seismic Unix uses where dt is 0
}  // namespace header_at
namespace extension_at {
constexpr std::size_t record = 17, elevation = 33, depth = 41, source = 97, receiver = 113, offset = 129,
                      interval = 145, midpoint = 161;
}

// A negative scalar divides.
double scaled(const SegyHeader& header, std::int64_t value, std::size_t scalar_at) {
  const auto scalar = static_cast<double>(header.integer(scalar_at, 2)), number = static_cast<double>(value);
  return scalar < 0 ? number / -scalar : number * std::max(scalar, 1.0);
}

// A field of the extension overrides the standard header's, unless it is 0.
double extended(const SegyTrace& trace, std::size_t position, double standard) {
  const double value = trace.extension.real(position);
  return value != 0 ? value : standard;
}

void identify(const SegyFile& file, const SegyHeader& header, SeismicTrace& trace) {
  using enum SeismicTrace::Use;
  constexpr std::array<std::string_view, 26> names{"",
                                                   "",
                                                   "",
                                                   "",
                                                   "time break",
                                                   "uphole",
                                                   "sweep",
                                                   "timing",
                                                   "water break",
                                                   "near-field gun signature",
                                                   "far-field gun signature",
                                                   "pressure",
                                                   "vertical",
                                                   "crossline",
                                                   "inline",
                                                   "rotated vertical",
                                                   "transverse",
                                                   "radial",
                                                   "vibrator reaction mass",
                                                   "vibrator baseplate",
                                                   "vibrator ground force",
                                                   "vibrator reference",
                                                   "time-velocity pairs",
                                                   "time-depth pairs",
                                                   "depth-velocity pairs",
                                                   "data over depth"};
  constexpr std::int64_t first_sensor = 11, last_sensor = 17, test_data = 2, first_unix_code = 109;
  const std::int64_t code = header.integer(header_at::code, 2);
  const bool is_named = code >= 0 && code < std::ssize(names);
  trace.signal = is_named ? std::string(names[code]) : fmt::format("code {}", code);
  if (code == 2 || code == 3) {
    trace.use = dead;
  } else if (is_named ? code > 1 && (code < first_sensor || code > last_sensor)
                      : code < 0 || (file.is_unix() && code >= first_unix_code)) {
    trace.use = auxiliary;
  } else if (header.integer(header_at::data_use, 2) == test_data) {
    trace.use = auxiliary;
    trace.signal = "test data";
  }
}

// The sample interval in seconds. The trace's own overrides the file's (`of_file`, in microseconds), unless
// the file's is only a more precise figure for it, or too large for the trace's 16 bits.
double interval_of(const SegyFile& file, const SegyTrace& trace, double of_file) {
  const double own = extended(trace, extension_at::interval, 0);
  const auto whole = static_cast<double>(trace.header.natural(header_at::interval, 2));
  if (own > 0) return own / 1e6;
  if (whole > 0 && std::abs(whole - of_file) >= 1 && of_file <= 65535) return whole / 1e6;
  if (of_file > 0) return of_file / 1e6;
  return file.is_unix() ? std::max(trace.header.real(header_at::unix_interval, 4), 0.0) : 0;
}

// In microseconds.
double file_interval(const SegyFile& file, std::vector<std::string>& warnings) {
  const auto whole = static_cast<double>(file.binary.natural(file_at::interval, 2));
  const double fine = file.revision == 2 ? file.binary.real(file_at::long_interval) : 0;
  if (fine > 0 && fine <= 65535 && whole > 0 && std::abs(fine - whole) >= 1)
    warnings.push_back(
        fmt::format("its binary header gives the sample interval as {:g} and as {:g} microseconds; the "
                    "second is revision 2's, and is taken, unless {} says otherwise",
                    whole, fine, flag("dt")));
  return fine > 0 ? fine : whole;
}

// Before revision 1 the transduction constant's bytes were unassigned, and writers may still use them for
// other things. Only a valid unit shows that they hold the constant.
bool has_transduction(const SegyFile& file, const SegyHeader& header) {
  const std::int64_t unit = header.integer(header_at::transduction_unit, 2);
  return file.revision > 0 && unit != 0 && unit >= -1 && unit <= 9 &&
         header.integer(header_at::mantissa, 4) != 0 &&
         std::abs(header.integer(header_at::exponent, 2)) <= 30;
}

// A weighting factor N means that an integer sample's last bit is worth 2^-N.
double gain_of(const SegyFile& file, const SegyHeader& header) {
  const std::int64_t weighting = std::clamp<std::int64_t>(header.integer(header_at::weighting, 2), -100, 100);
  const double gain = file.has_integers() ? std::ldexp(1, static_cast<int>(-weighting)) : 1;
  if (!has_transduction(file, header)) return gain;
  return gain * static_cast<double>(header.integer(header_at::mantissa, 4)) *
         std::pow(10, header.integer(header_at::exponent, 2));
}

std::vector<Setting> settings_of(const SegyFile& file) {
  const auto field = [&file](const char* name, std::size_t position, std::size_t width = 2) {
    return Setting{fmt::format("{}, bytes {}-{}", name, position, position + width - 1),
                   [&file, position, width](std::size_t k) {
                     const SegyHeader& header = file.traces[k].header;
                     const bool is_applied =
                         position == header_at::mantissa && has_transduction(file, header);
                     return is_applied ? 0 : static_cast<double>(header.integer(position, width));
                   }};
  };
  std::vector settings{field("count of summed shots", header_at::summed),
                       field("instrument gain in dB", header_at::instrument_gain),
                       field("mark of correlation", header_at::correlated)};
  if (!file.has_integers()) settings.push_back(field("weighting factor", header_at::weighting));
  if (file.revision > 0) {
    settings.push_back(field("unit of measurement", header_at::value_unit));
    settings.push_back(field("transduction constant", header_at::mantissa, 4));
  }
  return settings;
}

enum class CoordinateUnit { length = 1, arc_seconds, degrees, degrees_minutes_seconds };

double in_degrees(double value, CoordinateUnit unit) {
  if (unit != CoordinateUnit::degrees_minutes_seconds)
    return unit == CoordinateUnit::arc_seconds ? value / 3600 : value;
  const double size = std::abs(value), minutes = std::floor(size / 100);
  return std::copysign(
      std::floor(minutes / 100) + std::fmod(minutes, 100) / 60 + (size - 100 * minutes) / 3600, value);
}

// All that a trace's headers say of where it was recorded.
struct Stations {
  Place receiver, source, midpoint;
  double offset = 0, elevation = 0;
  CoordinateUnit unit = CoordinateUnit::length;
};

Stations stations_of(const SegyFile& file, const SegyTrace& trace) {
  const SegyHeader& header = trace.header;
  const auto pair = [&](std::size_t standard, std::size_t extension) {
    const auto one = [&](std::size_t k) {
      return extended(trace, extension + 8 * k,
                      scaled(header, header.integer(standard + 4 * k, 4), header_at::coordinate_scalar));
    };
    return Place{one(0), one(1), 0};
  };
  const std::int64_t unit = header.integer(header_at::coordinate_units, 2);
  // Seismic Unix keeps other things where SEG-Y has the midpoint and the line numbers.
  return {pair(header_at::receiver, extension_at::receiver),
          pair(header_at::source, extension_at::source),
          file.is_unix() ? Place{} : pair(header_at::midpoint, extension_at::midpoint),
          extended(trace, extension_at::offset, static_cast<double>(header.integer(header_at::offset, 4))),
          extended(trace, extension_at::elevation,
                   scaled(header, header.integer(header_at::elevation, 4), header_at::elevation_scalar)) -
              trace.extension.real(extension_at::depth),
          unit >= 2 && unit <= 4 ? static_cast<CoordinateUnit>(unit) : CoordinateUnit::length};
}

// Which of the headers' coordinates place the traces, judged by the live ones.
class Locator {
 public:
  Locator(const SegyFile& file, const std::vector<SeismicTrace>& traces, std::vector<std::string>& warnings)
      : traces_(traces), warnings_(warnings) {
    for (const SegyTrace& trace : file.traces) all_.push_back(stations_of(file, trace));
    for (std::size_t k = 0; k < traces.size(); ++k) {
      if (traces[k].use == SeismicTrace::Use::live) live_.push_back(k);
    }
    if (live_.empty()) {
      live_.resize(traces.size());
      std::iota(live_.begin(), live_.end(), 0);
    }
    convert_angles();
    basis_ = choose_basis();
  }

  bool is_in_degrees() const { return has_angles_ && basis_ != Basis::offset; }
  // Shots and their channels are often numbered as inlines and crosslines.
  bool allows_a_cube() const { return !is_in_degrees() && (basis_ != Basis::offset || !is_shot_by_shot()); }
  bool is_by_offset() const { return basis_ == Basis::offset; }

  void locate(std::size_t k, SeismicTrace& trace) const {
    const Stations& own = all_[k];
    trace.bin.offset = own.offset;
    trace.shot.source = basis_ == Basis::source ? own.receiver : own.source;
    trace.place = basis_ == Basis::receiver      ? own.receiver
                  : basis_ == Basis::source      ? own.source
                  : basis_ == Basis::midpoint    ? own.midpoint
                  : basis_ == Basis::mirrored    ? 2 * own.midpoint - own.source
                  : basis_ == Basis::from_source ? Place{own.source.x + own.source.y + own.offset, 0, 0}
                                                 : Place{own.offset, 0, 0};
    trace.place.z = basis_ == Basis::source ? 0 : own.elevation;
  }

 private:
  enum class Basis { receiver, source, midpoint, mirrored, from_source, offset };

  template <class Field>
  bool varies(const Field& field) const {
    return std::ranges::any_of(live_, [&](std::size_t k) {
      return std::invoke(field, all_[k]) != std::invoke(field, all_[live_[0]]);
    });
  }

  // Of the first record, the trace whose offset is furthest from the first's.
  const Stations& far_end() const {
    const auto reach = [&](std::size_t k) {
      return traces_[k].shot.number == traces_[live_[0]].shot.number
                 ? std::abs(all_[k].offset - all_[live_[0]].offset)
                 : 0;
    };
    return all_[std::ranges::max(live_, {}, reach)];
  }

  bool is_shot_by_shot() const {
    return far_end().offset != all_[live_[0]].offset &&
           traces_[live_.back()].shot.number != traces_[live_[0]].shot.number;
  }

  Basis choose_basis() const {
    if (varies(&Stations::receiver)) return Basis::receiver;
    const Stations &first = all_[live_[0]], &far = far_end();
    const bool source_moves = varies(&Stations::source);
    // By reciprocity a fixed receiver is a source, and its shots are the receivers.
    if (source_moves && first.receiver != Place{} && !varies(&Stations::elevation)) return Basis::source;
    if (varies(&Stations::midpoint)) {
      // Within a shot, midpoints move half as far as receivers.
      const double spread = std::abs(far.offset - first.offset);
      const bool is_unstacked =
          spread > 0 && std::abs(2 * norm(far.midpoint - first.midpoint) - spread) <= 1 + 0.1 * spread;
      return is_unstacked ? Basis::mirrored : Basis::midpoint;
    }
    if (!varies(&Stations::offset))
      return source_moves && !varies(&Stations::elevation) ? Basis::source : Basis::offset;
    const bool is_along_an_axis = !varies([](const Stations& own) { return own.source.x; }) ||
                                  !varies([](const Stations& own) { return own.source.y; });
    if (source_moves && is_along_an_axis && !has_angles_) return Basis::from_source;
    if (is_shot_by_shot())
      warnings_.emplace_back(
          "only offsets place its traces, so its shots are laid over each other by those; if the spread "
          "moved, fill in the receivers' coordinates");
    return Basis::offset;
  }

  void convert_angles() {
    if (varies(&Stations::unit))
      warnings_.emplace_back(
          "its traces differ in the unit of their coordinates, bytes 89-90; the first trace's is taken");
    const CoordinateUnit unit = all_[live_[0]].unit;
    if (unit == CoordinateUnit::length) return;
    std::vector<Stations> converted = all_;
    for (Stations& own : converted) {
      for (Place* place : {&own.receiver, &own.source, &own.midpoint})
        *place = {in_degrees(place->x, unit), in_degrees(place->y, unit), 0};
    }
    has_angles_ = std::ranges::all_of(live_, [&](std::size_t k) {
      return std::ranges::all_of(
          std::array{converted[k].receiver, converted[k].source, converted[k].midpoint},
          [](const Place& place) { return std::abs(place.x) <= 360 && std::abs(place.y) <= 90; });
    });
    if (has_angles_) {
      all_ = std::move(converted);
    } else {
      warnings_.emplace_back(
          "bytes 89-90 of its traces say that their coordinates are longitudes and latitudes, but they are "
          "too large for that, and are taken as lengths");
    }
  }

  const std::vector<SeismicTrace>& traces_;
  std::vector<std::string>& warnings_;
  std::vector<Stations> all_;
  std::vector<std::size_t> live_;
  bool has_angles_ = false;
  Basis basis_ = Basis::receiver;
};

std::vector<SeismicTrace> traces_of(const SegyFile& file, std::vector<std::string>& warnings) {
  const double of_file = file_interval(file, warnings);
  std::vector<SeismicTrace> traces;
  for (const SegyTrace& stored : file.traces) {
    const SegyHeader& header = stored.header;
    SeismicTrace& trace = traces.emplace_back();
    identify(file, header, trace);
    const std::int64_t record = stored.extension.integer(extension_at::record, 8),
                       delay = header.integer(header_at::delay, 2);
    trace.shot.number[0] = record != 0 ? record : header.integer(header_at::record, 4);
    if (!file.is_unix())
      trace.bin.lines = {header.integer(header_at::in_line, 4), header.integer(header_at::crossline, 4)};
    trace.samples = stored.data.size() / file.sample_bytes();
    trace.interval = interval_of(file, stored, of_file);
    trace.start =
        (file.revision > 0 ? scaled(header, delay, header_at::time_scalar) : static_cast<double>(delay)) /
        1e3;
    trace.gain = gain_of(file, header);
  }
  const auto contrary = std::ranges::find_if(traces, [&](const SeismicTrace& trace) {
    return trace.use == SeismicTrace::Use::live && of_file > 0 &&
           std::abs(1e6 * trace.interval - of_file) >= 0.999;
  });
  if (contrary != traces.end())
    warnings.push_back(
        fmt::format("its binary header gives a sample interval of {:g} ms, and its traces' headers {:g} ms; "
                    "the traces' is taken, unless {} says otherwise",
                    of_file / 1e3, 1e3 * contrary->interval, flag("dt")));
  return traces;
}

Contents contents_of_segy(const std::shared_ptr<const SegyFile>& file, bool may_be_a_cube) {
  Contents contents;
  contents.format = file->is_unix() ? Contents::Format::seismic_unix : Contents::Format::segy;
  contents.warnings = file->warnings;
  SeismicFile seismic{traces_of(*file, contents.warnings),
                      [file](std::size_t trace) { return file->decode(file->traces[trace].data); },
                      {},
                      settings_of(*file)};
  const Locator locator(*file, seismic.traces, contents.warnings);
  for (std::size_t k = 0; k < seismic.traces.size(); ++k) locator.locate(k, seismic.traces[k]);
  const std::uint64_t system = file->binary.natural(file_at::measurement_system, 2);
  const std::string length = system == 1 ? "m" : system == 2 ? "ft" : "";
  seismic.units = {length, length, length};
  if (locator.is_in_degrees())
    seismic.units = {"degrees_east", "degrees_north", length.empty() ? "m" : length};
  seismic.may_be_a_cube = may_be_a_cube && locator.allows_a_cube();
  seismic.are_places_offsets = locator.is_by_offset();
  if (add_signals(seismic, contents)) contents.as_points = [file] { return contents_of_segy(file, false); };
  return contents;
}

}  // namespace

bool is_segy(std::string_view bytes) { return open_segy(bytes).has_value(); }

Contents segy_contents(std::string_view bytes) {
  std::optional<SegyFile> file = open_segy(bytes);
  if (file && (file->sample_bytes() == 0 || file->format == 4))
    throw InputError(fmt::format("is SEG-Y with samples in format {}, which {}; save it with format 1 or 5",
                                 file->format,
                                 file->format == 4 ? "is obsolete" : "the standard does not define"));
  if (!file || file->traces.empty())
    throw InputError("is truncated, or its headers misstate its traces' lengths; copy or save it again");
  return contents_of_segy(std::make_shared<const SegyFile>(std::move(*file)), true);
}

}  // namespace sdpinn
