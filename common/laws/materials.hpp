// Common materials of plates. docs/plates.md says where the figures come from.
#pragma once

#include <array>
#include <string_view>

#include "common/laws/lamb.hpp"

namespace sdpinn::laws {

struct Material {
  std::string_view name;
  BulkSpeeds speeds;        // in m/s, at room temperature but for ice
  BulkSpeeds other_speeds;  // those of the published grade that differs most from `speeds`
};

inline constexpr std::array<Material, 13> materials{{
    {"aluminium", {6320, 3130}, {6420, 3040}},
    {"steel", {5890, 3250}, {5840, 3250}},
    {"stainless-steel", {5680, 3090}, {5610, 3050}},
    {"titanium", {6170, 3300}, {6070, 3125}},
    {"copper", {4660, 2260}, {4750, 2340}},
    {"brass", {4370, 2110}, {4700, 2110}},
    {"nickel", {5620, 2960}, {6040, 3000}},
    {"magnesium", {5630, 3060}, {5460, 3020}},
    {"molybdenum", {6290, 3350}, {6250, 3350}},
    {"lead", {2160, 700}, {2160, 810}},
    {"glass", {5710, 3430}, {5640, 3280}},
    {"acrylic", {2680, 1260}, {2730, 1430}},
    {"ice", {3990, 1980}, {3845, 1957}},
}};

}  // namespace sdpinn::laws
