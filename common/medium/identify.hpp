// Compares the medium that the user has stated with the data's dispersion curve, and fits what the user has
// left open, such as the Lamb mode and the typical thickness.
#pragma once

#include <cmath>

#include "common/laws/band_law.hpp"
#include "common/medium/stated_medium.hpp"

namespace sdpinn::laws {

// A change under which the law would suit the data.
struct Remedy {
  double metres = 1, seconds = 1;  // the recording's true units, over those that were assumed
  std::string material = {};
  std::optional<LambMode> mode = {};
  std::optional<double> thickness = {};  // of the undamaged plate
};

struct FoundMedium {
  // Whether the law suits the data well, hardly, or not at all.
  enum class Agreement { sound, strained, contradicted };

  StatedMedium stated;
  double metres = 1;  // the recording's unit of length, in metres
  // Null for tissue, or if the data contradict the law. The fits then keep the learnt curve.
  std::shared_ptr<const BandLaw> law = {};
  // The law of another grade of the stated material. Null if a stated thickness has calibrated the material.
  std::shared_ptr<const BandLaw> other_law = {};
  double usual_map = 0;  // the law's map for the parameter that best fits the curve
  double map_sigma = 0;  // an error common to the whole map, since the law is not exact
  std::optional<LambMode> mode = {};
  std::optional<BulkSpeeds> speeds = {};

  Agreement agreement = Agreement::sound;
  double misfit = 0;                // the RMS distance of the logarithms of the law's and the data's speeds
  double speed = 0, frequency = 0;  // of the curve's middle, in SI units
  std::optional<Remedy> remedy = {};

  bool covers_band() const { return std::isfinite(misfit); }
};

// Whether a current in the water will be fitted. If so, the curve may include its Doppler shift.
enum class Flow { still, fitted };

// `curve` is that of the typical medium, in the observation's units, and was measured without assuming the
// law.
FoundMedium identify(const StatedMedium& stated, const DispersionCurve& curve, const Observation& observation,
                     Flow flow = Flow::still);

}  // namespace sdpinn::laws
