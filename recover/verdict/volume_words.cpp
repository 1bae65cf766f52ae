#include "recover/verdict/volume_words.hpp"

#include <fmt/format.h>

#include "common/wording.hpp"

namespace sdpinn {
namespace {

using Physics = VolumeReport::Physics;

// "(y, x, -z)": the recording's components that lie along x, y and z.
std::string components_in_words(const VolumeReport::Components& components) {
  std::vector<std::string> names;
  for (int axis = 0; axis < 3; ++axis)
    names.push_back(
        fmt::format("{}{}", components.signs[axis] < 0 ? "-" : "", "xyz"[components.order[axis]]));
  return fmt::format("({})", fmt::join(names, ", "));
}

std::string misplaced_in_words(const VolumeReport::Misplaced& misplaced) {
  if (misplaced.is_everywhere()) {
    return fmt::format(
        "The motion keeps its volume only if the slices lie {:.2f} times as far apart as stated, so the maps "
        "are wrong. A header may give their thickness and leave out the gap between them; give the distance "
        "of their centres with {}.",
        misplaced.ratio, flag("dz"));
  }
  return fmt::format(
      "The motion keeps its volume only if the neighbours of the slices {} lie {:.2f} times as far apart as "
      "stated, so the maps are wrong there. A slice may be missing, or stored twice; save a missing one as "
      "NaN.",
      fmt::join(misplaced.slices, ", "), misplaced.ratio);
}

}  // namespace

void add_volume(const VolumeReport& report, Account& account) {
  auto& [findings, figures, phrases] = account;
  if (report.physics == Physics::shear) {
    findings["equation"] = "u_tt = div(G (grad u + grad u^T)) / density - grad p, with div u = 0";
    findings["physics"] = "nearly incompressible elasticity, of three components";
    findings["divergence"] =
        fmt::format("{:.0f}% of what unrelated components would have", 100 * report.divergence);
  }
  if (report.components) {
    findings["components"] = components_in_words(*report.components);
    phrases.emplace_back("components of the wrong sign or order, which were put right");
  }
  if (report.phase_jumps > 0)
    findings["slices' phases"] = fmt::format("jump by {:.2g} rad", report.phase_jumps);
  if (report.offset_jumps > 0)
    findings["slices' offsets"] = fmt::format("jump by {:.0f}% of the field", 100 * report.offset_jumps);
  if (report.phase_jumps > 0 || report.offset_jumps > 0)
    phrases.emplace_back("jumps from slice to slice, which were taken out");
}

std::vector<std::string> warnings_of(const VolumeReport& report, const Verdict& verdict, bool is_tissue) {
  std::vector<std::string> warnings;
  if (report.components) {
    warnings.push_back(fmt::format(
        "The components are not along x, y and z as they came: the motion keeps its volume only if they are "
        "taken as {}, and so they were. Check their order and signs against the scanner's.",
        components_in_words(*report.components)));
  }
  if (!report.empty_slices.empty()) {
    warnings.push_back(
        fmt::format("Nothing but zeros is stored for the slices at z = {}, counted from 0, so they are taken "
                    "for missing.",
                    fmt::join(report.empty_slices, ", ")));
  }
  if (report.is_interleaved) {
    warnings.emplace_back(
        "The slices seem to be stored as they were taken, with every second one first, so the maps are "
        "wrong. Sort them by their places.");
  } else if (report.misplaced) {
    warnings.push_back(misplaced_in_words(*report.misplaced));
  } else if (verdict.is_compressed) {
    warnings.push_back(fmt::format(
        "In no order of its components does the motion keep its volume, as that of soft tissue does, so the "
        "maps may be wrong. Check {}, and that the three have one unit and lie along the voxels' axes.",
        flag("dz")));
  }
  if (const int inner = report.slices - fewest_slices_for_shear + 1;
      verdict.has_no_wave && !verdict.is_noise && report.physics == Physics::shear &&
      inner < fewest_slices_for_shear) {
    warnings.push_back(
        fmt::format("The slab is thin: of its {} slices, the curl and the equation leave only {} in which to "
                    "look for a wave, and fine anatomy hides a long wave there. Scan more slices, or at a "
                    "higher frequency. The local baseline smooths more, and may still give a rough mean.",
                    report.slices, inner));
  }
  const char* cost =
      "each component is fitted as a wave of its own. A compression wave, and shear that an "
      "edge turns into another component, then bias the maps";
  if (report.physics == Physics::too_few_slices)
    warnings.push_back(fmt::format("The curl needs {} slices, so {}.", fewest_slices_for_shear, cost));
  if (report.physics == Physics::too_few_components && is_tissue) {
    warnings.push_back(
        fmt::format("Without all three components, {}. If the data have them, name their axis c in {}.", cost,
                    flag("axes")));
  }
  return warnings;
}

}  // namespace sdpinn
