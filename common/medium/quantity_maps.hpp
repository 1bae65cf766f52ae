// Converts between a medium's physical quantity and the maps of a fit. Under a BandLaw, a fit's "c2" is the
// exponential of that law's map, until add_quantity() turns it into the c2 of one frequency.
#pragma once

#include "common/medium/identify.hpp"

namespace sdpinn::laws {

// Converts the given values of the quantity, and of c2 at this frequency, to the fit's own maps. A storage
// modulus without its loss modulus is taken to have alpha / omega = `usual_loss`.
Maps given_for_fit(const FoundMedium& medium, Maps given, double frequency, double usual_loss);

struct QuantityReport {
  static constexpr double open_sigma = 0.25;  // as a share of the value

  FoundMedium medium;
  // Shares of the supported locations. An "open" one is not a bound, but has a sigma over open_sigma.
  double lower_bound_share = 0, upper_bound_share = 0, open_share = 0;
  double sensitivity = 1;  // the median of |d log(speed) / d log(quantity)|
  std::optional<double> storage_exponent = {}, loss_exponent = {};  // of the frequency, in tissue's moduli
};

// What the fit has found of how its maps depend on the frequency.
struct FrequencyDependence {
  double frequency = 0;
  std::optional<double> speed_exponent = {}, damping_exponent = {};  // empty: the band is too narrow to tell
};

// Adds the quantity's maps with their sigma and their bounds, and makes c2 that of the frequency.
QuantityReport add_quantity(const FoundMedium& medium, const FrequencyDependence& dependence,
                            const Maps& given, Recovery& result);
// Only makes c2 that of the frequency, for an earlier stage's map.
void move_to_frequency(const BandLaw& law, double frequency, Map& c2);
// Widens the quantity's sigma by how far another grade of the material would move it. That error is common to
// the whole map, and hides no defect, so call this after the features are found.
void add_material_spread(const FoundMedium& medium, Recovery& result);
// For data in which no wave was found.
void add_unknown_quantity(const StatedMedium& medium, Recovery& result);

}  // namespace sdpinn::laws
