// The steps from one record, or one complex frame, to its slices. They do not depend on where the sensors
// are.
#pragma once

#include "recover/slices/slicing.hpp"
#include "recover/slices/taper.hpp"

namespace sdpinn {

// Cleans and condenses a record, and notes what it took out. False if nothing is left to transform: the
// record is too short, or it is one period, whose slice has then been added.
bool prepare(Observation& record, const SlicingOptions& options, SlicedRecord& result);

// The variance in a slice, of white noise that has this variance in the record.
double noise_in_band(const Observation& record, double variance);

// Both give a slice in the recording's units.
FrequencySlice tapered_slice(const Observation& record, const TestFunction& weights);
FrequencySlice phasor_slice(const Phasor& phasor, const SlicingOptions& options);

// Chooses at most `most` complex frames, of which a frequency response may have thousands. They span the band
// round the frequency that is asked for, or else round the strongest.
std::vector<const Phasor*> best_phasors(const Observation& observation, std::optional<double> wanted,
                                        int most);

// Makes this frequency, in cycles, the reference, or else the dominant one.
void choose_unit_of_time(std::optional<double> frequency, SlicedRecord& record);

}  // namespace sdpinn
