// Frequency slices for a sparse array: each slice has one value for each sensor, wherever that stands. All
// recordings share their frequencies.
#pragma once

#include "recover/slices/slicing.hpp"

namespace sdpinn {

// The traces that any recording has measured, in an order that keeps neighbours together.
struct SensorArray {
  std::vector<std::size_t> traces;  // their indices in the observation
  std::vector<std::size_t> nodes;   // the nearest nodes of the observation's grid
  std::vector<Position> places;     // from the first node, in units of dx along both axes

  int size() const { return static_cast<int>(places.size()); }
};

SensorArray sensor_array_of(const Observation& observation);

// One recording of the observation, as a line of these sensors.
Observation record_at(const SensorArray& array, const Observation& observation, const Field& u);

// Assigns each complex frame to a recording. The n-th frames of all frequencies form one recording, which has
// the index of the first of them.
std::vector<int> recordings_of_phasors(const Observation& observation);

// The slices rise in frequency. Their `noise` is the white floor, or 0 if that is not known, and their
// `wavenumber` is not set. The lattice is the observation's grid. Throws NoFit if nothing is left to fit.
SlicedRecord slice_sensors(const Observation& observation, const SensorArray& array,
                           const SlicingOptions& options);

}  // namespace sdpinn
