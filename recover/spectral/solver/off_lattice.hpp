// Sensors between the nodes. Such a sensor's excess is what it reads beyond its nearest node's value. That is
// interpolated from the fitted field, so the data are never resampled.
#pragma once

#include "recover/spectral/solver/field.hpp"

namespace sdpinn::spectral {

// The excess of the sensors at `places`, consistent with the field that results from taking it off the data.
// `field` was solved with `before` taken off. `adjusted`, if given, receives the resulting field.
Frame settled_excess(const Lattice& lattice, const std::vector<Position>& places, const Field& field,
                     Frame before, Frame* adjusted = nullptr);

}  // namespace sdpinn::spectral
