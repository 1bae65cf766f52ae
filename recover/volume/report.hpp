// What was found in a volume's data, and mended, before they were fitted.
#pragma once

#include <array>
#include <optional>
#include <vector>

namespace sdpinn {

// The curl reaches one slice to each side, and the equation one more.
constexpr int fewest_slices_for_shear = 5;

struct VolumeReport {
  // The equation of shear is fitted, or else this is why the scalar wave equation is.
  enum class Physics { shear, too_few_components, too_few_slices };
  // The displacement along an axis is signs[axis] times the recording's component order[axis].
  struct Components {
    std::array<int, 3> order{0, 1, 2}, signs{1, 1, 1};

    bool operator==(const Components&) const = default;
  };

  struct Misplaced {
    std::vector<int> slices;  // whose two neighbours are not as far apart as stated
    int judged = 0;           // how many slices had enough voxels to be tested
    double ratio = 1;         // the median ratio of the true distance to the stated one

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
