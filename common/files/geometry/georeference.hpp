// Keeps track of where the nodes lie on the Earth, while the reader turns, flattens and rescales coordinates.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

// (x, y) -> (a0 x + a1 y + a2, a3 x + a4 y + a5), as in Georeference::to_world.
using Affine = std::array<double, 6>;
constexpr Affine identity_affine{1, 0, 0, 0, 1, 0};

Position applied(const Affine& affine, const Position& position);

// Updates the georeference after a change of coordinates. `to_earlier` maps the new coordinates to the old.
void change_frame(std::optional<Georeference>& georeference, const Affine& to_earlier);

// The same, with the map fitted to the sensors' new and old coordinates. If no affine map relates them, as on
// a curved line or in a vertical plane, the georeference is dropped.
void change_frame(std::optional<Georeference>& georeference, const std::vector<Position>& now,
                  const std::vector<Position>& earlier);

}  // namespace sdpinn
