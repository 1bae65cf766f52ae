#include "common/files/formats/images/frames_contents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "common/file_error.hpp"
#include "common/files/formats/images/black_border.hpp"
#include "common/files/formats/images/picture.hpp"
#include "common/files/formats/images/stack_plan.hpp"
#include "common/files/formats/images/tiff_file.hpp"
#include "common/files/input_log.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// One of a picture's channels, or none for its brightness.
using Channel = std::optional<std::size_t>;

// What is transparent was not measured.
std::vector<double> channel_of(const Picture& picture, Channel channel) {
  const PictureForm& form = picture.form;
  std::vector<double> values(form.height * form.width);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = luminance_at(picture, i);
    const bool is_transparent = form.has_opacity && std::isnan(values[i]);
    if (channel && !is_transparent) values[i] = picture.values[i * form.channels + *channel];
  }
  return values;
}

std::string form_text(const PictureForm& form) {
  return fmt::format("{} x {} pixels of {} x {} bits", form.width, form.height, form.signals(), form.bits);
}

class Film {
 public:
  explicit Film(FramePaths paths) : paths_(std::move(paths)), first_(picture(0)) {}

  const Picture& first() const { return first_; }

  // `files` has the file of each frame, or none.
  std::vector<double> load(const std::vector<std::optional<std::size_t>>& files, Channel channel,
                           const Slices& box) {
    const PictureForm& form = first_.form;
    // Each frame is decoded only once, so the black border is found in the same pass.
    border_.emplace(form.height, form.width, form.bits);
    std::vector<double> values;
    values.reserve(checked_size(counts_of(box), "the film"));
    for (std::size_t k = 0; k < box[0].count; ++k) {
      const std::optional<std::size_t> file = files[box[0].at(k)];
      if (!file) {
        values.insert(values.end(), box[1].count * box[2].count, NAN);
        continue;
      }
      const Picture frame = picture_like_first(*file);
      std::vector<double> shown = channel_of(frame, {});
      border_->add_frame(shown);
      if (channel) shown = channel_of(frame, channel);
      const std::vector<double> part =
          sliced({{form.height, form.width}, std::move(shown)}, {box[1], box[2]});
      values.insert(values.end(), part.begin(), part.end());
    }
    return values;
  }

  // Of the frames that were loaded last.
  Gaps gaps(std::size_t frames) const { return border_ ? border_->gaps(frames) : Gaps(); }

 private:
  Picture picture(std::size_t file) const {
    try {
      return read_picture(paths_[file]);
    } catch (const InputError& error) {
      if (paths_.size() == 1 || names_file(error, paths_[file])) throw;
      throw InputError(
          fmt::format("the frame {} {}", in_quotes(paths_[file].filename().string()), error.what()));
    }
  }

  Picture picture_like_first(std::size_t file) const {
    Picture frame = picture(file);
    const auto essentials = [](const PictureForm& form) {
      return std::tuple(form.height, form.width, form.signals(), form.bits);
    };
    if (essentials(frame.form) == essentials(first_.form)) return frame;
    throw InputError(fmt::format(
        "the frame {} has {}, but the first has {}; keep only the frames of one film",
        in_quotes(paths_[file].filename().string()), form_text(frame.form), form_text(first_.form)));
  }

  FramePaths paths_;
  Picture first_;
  std::optional<BlackBorder> border_;
};

Variable film_variable(const std::shared_ptr<Film>& film, const std::string& name, Channel channel,
                       const std::vector<std::size_t>& places) {
  std::vector<std::optional<std::size_t>> files(places.back() + 1);
  for (std::size_t file = 0; file < places.size(); ++file) files[places[file]] = file;
  const PictureForm& form = film->first().form;
  Variable variable{name, {files.size(), form.height, form.width}, false, [=](const Slices& box, Part) {
                      return film->load(files, channel, box);
                    }};
  // A single picture may be a line's record, as (x, t) or (t, x), so its axes stay unnamed.
  if (files.size() > 1) variable.dimensions = {"time", "y", "x"};
  variable.loads_steps = true;
  variable.gaps = [film, frames = files.size()](const Slices& /*part*/) { return film->gaps(frames); };
  return variable;
}

Contents film_contents(const FramePaths& unordered, std::vector<std::string> warnings) {
  const FramePaths paths = in_natural_order(unordered, warnings);
  for (const auto& path : paths) InputLog::note(path);
  const std::vector<std::size_t> places = places_in_time(paths, warnings);
  const auto film = std::make_shared<Film>(paths);
  const Picture& first = film->first();
  Contents contents;
  contents.format = Contents::Format::images;
  const auto add = [&](const std::string& name, Channel channel, const std::vector<std::size_t>& at) {
    contents.variables.push_back(film_variable(film, name, channel, at));
  };
  const bool has_brightness = first.form.is_colour || first.form.signals() == 1;
  if (has_brightness) add("frames", {}, places);
  constexpr std::array colours{"red", "green", "blue"};
  for (std::size_t k = 0; k < first.form.signals() && first.form.signals() > 1; ++k)
    add(first.form.is_colour && k < colours.size() ? colours.at(k) : fmt::format("signal{}", k), k, places);
  for (std::size_t k = 0; k < (has_brightness ? 1 : contents.variables.size()); ++k)
    contents.signals.push_back(contents.variables[k].name);
  if (has_brightness && places.back() >= places.size()) {
    std::vector<std::size_t> in_a_row(places.size());
    std::iota(in_a_row.begin(), in_a_row.end(), 0);
    add("files", {}, in_a_row);
  }
  const auto is_same = [](double a, double b) { return a == b || std::isnan(a); };
  if (first.form.is_colour && !std::ranges::equal(channel_of(first, {}), channel_of(first, 1), is_same))
    warnings.push_back(fmt::format(
        "it is in colour, and is read as its brightness unless {}, green or blue takes one colour",
        flag("var", "red")));
  if (first.is_turned) warnings.emplace_back(turned_picture_warning);
  if (is_tiff(read_file(paths.front(), 4))) {
    StackPlan plan = plan_of(TiffFile(paths.front()));
    std::ranges::move(plan.spacings, std::back_inserter(contents.variables));
    std::ranges::move(plan.warnings, std::back_inserter(warnings));
  }
  contents.warnings = std::move(warnings);
  return contents;
}

}  // namespace

bool are_frames(const FramePaths& paths, const std::string& axes) {
  if (std::error_code ignored;
      paths.size() < 2 || axes.size() == 2 || !std::filesystem::is_regular_file(paths.front(), ignored))
    return false;
  try {
    const std::string start = read_file(paths.front(), 4);
    if (!is_tiff(start)) return is_png(start) || is_jpeg(start);
    const TiffFile first(paths.front());
    return std::ssize(paths) >= fewest_phases && first.pages() == 1 && plan_of(first).axes.empty();
  } catch (const InputError&) {
    return false;  // the reader of that file says what is wrong
  }
}

std::filesystem::path name_of_frames(const FramePaths& paths) {
  return fmt::format("{} and {} more", paths.front().string(), paths.size() - 1);
}

Contents frames_contents(const FramePaths& paths) { return film_contents(paths, {}); }

Contents folder_contents(const std::filesystem::path& folder) {
  std::vector<std::string> warnings;
  const FramePaths paths = frames_in(folder, warnings);
  return film_contents(paths, std::move(warnings));
}

}  // namespace sdpinn
