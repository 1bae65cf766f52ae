// Which files are the frames of a film, and in which order, by their names.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace sdpinn {

using FramePaths = std::vector<std::filesystem::path>;

// The folder's PNG, JPEG and TIFF files, except for a few whose names are unlike the rest. Throws InputError
// if there is none, or if they form several series.
FramePaths frames_in(const std::filesystem::path& folder, std::vector<std::string>& warnings);

// Whether it has enough pictures for a film.
bool has_film(const std::filesystem::path& folder);

// In natural order, where frame9 comes before frame10.
FramePaths in_natural_order(const FramePaths& paths, std::vector<std::string>& warnings);

// Each file's place in time, counted from 0. Where the names' numbers skip a step, so do the places.
std::vector<std::size_t> places_in_time(const FramePaths& ordered, std::vector<std::string>& warnings);

}  // namespace sdpinn
