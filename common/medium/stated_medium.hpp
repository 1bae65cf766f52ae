// A medium as the user has asked for it, checked, and with its file read.
#pragma once

#include <array>
#include <memory>

#include "common/laws/lamb.hpp"
#include "common/laws/tabulated.hpp"
#include "common/program/options.hpp"
#include "sdpinn/data.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn::laws {

OptionTable describe(MediumOptions& options);

struct StatedMedium {
  enum class Kind { plate, water, tissue, table };

  Kind kind = Kind::plate;
  std::string quantity, unit;  // of the map that it adds
  double density = 1000;
  // Of a plate:
  std::string material = {};
  std::optional<BulkSpeeds> speeds = {};
  std::optional<BulkSpeeds> other_speeds = {};  // that a plate of this material may have as well
  std::optional<double> sound_thickness = {};   // where the plate is undamaged
  std::optional<LambMode> mode = {};
  // Of a file:
  std::shared_ptr<const TabulatedLaw> table = {};
  std::string table_bytes = {};
};

inline constexpr const char* loss_modulus = "loss_modulus";
inline constexpr std::array current_maps{"current_x", "current_y"};

// Empty if no medium is asked for. Throws InputError for bad options, or if the medium does not suit the
// equation.
std::optional<StatedMedium> load_medium(const MediumOptions& options, const Equation& equation);

}  // namespace sdpinn::laws
