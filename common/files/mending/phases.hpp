// Reads fields that are given as a phase, with or without an amplitude, and complex images in time whose
// phase carries the wave, as in MR elastography. A "turn" is one cycle in the phase's unit, such as 2 pi or
// 360.
#pragma once

#include "common/files/field_kind.hpp"
#include "common/files/geometry/sample_positions.hpp"
#include "common/signal/phase_signs.hpp"

namespace sdpinn {

class PhaseReader {
 public:
  PhaseReader(const Clues& clues, const Layout& layout, const FieldKind& kind,
              std::vector<std::string>& warnings)
      : clues_(clues), layout_(layout), kind_(kind), warnings_(warnings) {}

  // Each frame holds a phase as its real part, and is replaced by amplitude * exp(i phase).
  void to_complex_frames(std::vector<Phasor>& frames);
  // The recordings hold the real parts of complex images, and are replaced by the images' phase in radians.
  // Throws InputError unless the images look like a phase-modulated carrier, or --phase-unit says so.
  void to_angles(Observation& observation);
  // If the recordings are phase images, unwraps them, adds a mask if they have none, and returns true.
  bool unwrap(Observation& observation);

  // What was done, for the summary; empty if nothing was.
  const std::string& note() const { return note_; }

 private:
  std::optional<double> stated_turn() const;
  std::optional<double> likely_turn(const ValueRange& range) const;
  [[noreturn]] void fail_for_unit(const ValueRange& range) const;
  std::vector<double> amplitude_over(const std::vector<std::string>& letters) const;
  void read_magnitude(std::size_t locations);
  void add_mask(Observation& observation, const Map& coherence);

  const Clues& clues_;
  const Layout& layout_;
  const FieldKind& kind_;
  std::vector<std::string>& warnings_;
  Map magnitude_;  // the mean at each location; empty: there is none
  std::string note_;
};

}  // namespace sdpinn
