// Keeps track of where the nodes lie on the Earth, while the reader turns, flattens and rescales coordinates.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Two rows of three, as Georeference::to_world.
using Affine = std::array<double, 6>;
constexpr Affine identity_affine{1, 0, 0, 0, 1, 0};

Position applied(const Affine& affine, const Position& position);

// The coordinates change, and `to_earlier` takes the new ones to those before.
void change_frame(std::optional<Georeference>& georeference, const Affine& to_earlier);

// The same, from each sensor's coordinates after and before. Where no affine map joins them, as on a curved
// line or in an upright plane, the nodes have no place in plan, and lose their georeference.
void change_frame(std::optional<Georeference>& georeference, const std::vector<Position>& now,
                  const std::vector<Position>& earlier);

}  // namespace sdpinn
