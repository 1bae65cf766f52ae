// Holds a stated medium against the dispersion curve of the data, and settles what it leaves open.
#pragma once

#include <cmath>

#include "common/laws/band_law.hpp"
#include "common/medium/stated_medium.hpp"

namespace sdpinn::laws {

// A change under which the law would suit the data.
struct Remedy {
  double metres = 1, seconds = 1;  // that the recording's units really are, over what they were taken for
  std::string material = {};
  std::optional<LambMode> mode = {};
  std::optional<double> thickness = {};  // of the sound plate
};

struct FoundMedium {
  enum class Agreement { sound, strained, contradicted };

  StatedMedium stated;
  double metres = 1;  // in the recording's unit of length
  // Null for tissue, or if it is contradicted. The fits then keep the learnt curve.
  std::shared_ptr<const BandLaw> law = {};
  // That of another grade of a stated material, unless a thickness has calibrated it.
  std::shared_ptr<const BandLaw> other_law = {};
  double usual_map = 0;
  double map_sigma = 0;  // of the whole map, since the law is not exact
  std::optional<LambMode> mode = {};
  std::optional<BulkSpeeds> speeds = {};

  Agreement agreement = Agreement::sound;
  double misfit = 0;                // the RMS distance of the logarithms of the law's and the data's speeds
  double speed = 0, frequency = 0;  // of the curve's middle, in SI units
  std::optional<Remedy> remedy = {};

  bool covers_band() const { return std::isfinite(misfit); }
};

// Whether a current in water will be fitted. The curve may then have its Doppler shift.
enum class Flow { still, fitted };

// `curve` is that of the usual medium, in the observation's units, and owes nothing to the law.
FoundMedium identify(const StatedMedium& stated, const DispersionCurve& curve, const Observation& observation,
                     Flow flow = Flow::still);

}  // namespace sdpinn::laws
