// What was found in a volume's data, and mended, before they were fitted.
#pragma once

#include <array>
#include <optional>
#include <vector>

namespace sdpinn {

// The curl reaches one slice to each side, and the equation one more.
constexpr int fewest_slices_for_shear = 5;

struct VolumeReport {
  // Why the equation is what it is.
  enum class Physics { shear, too_few_components, too_few_slices };
  // The displacement along each axis is this sign times that one of the recording's components.
  struct Components {
    std::array<int, 3> order{0, 1, 2}, signs{1, 1, 1};

    bool operator==(const Components&) const = default;
  };

  struct Misplaced {
    std::vector<int> slices;  // whose two neighbours are not as far apart as stated
    int judged = 0;           // how many could show it
    double ratio = 1;         // of their true distance to the stated one, in the median

    bool is_everywhere() const { return 2 * std::ssize(slices) > judged; }
  };

  Physics physics = Physics::shear;
  std::optional<Components> components = {};  // empty: they were right as they came
  double divergence = 0;  // its RMS beyond the noise's, as a share of what unrelated components would give
  // The RMS of the jumps from slice to slice that were taken out: in radians, and as a share of the field.
  double phase_jumps = 0, offset_jumps = 0;
  std::optional<Misplaced> misplaced = {};
  bool is_interleaved = false;
  int slices = 0;
  std::vector<int> empty_slices = {};  // that held only zeros, and were taken for missing
};

}  // namespace sdpinn
