// Algebraic Helmholtz inversion in a volume: k^2 = -laplacian(u) / u, of the field or of its curl, which
// holds no compression wave. Both sides are smoothed alike, and their ratio is fitted by least squares in a
// window.
#pragma once

#include "baselines/local/estimators.hpp"
#include "baselines/local/volume.hpp"

namespace sdpinn::local {

class VolumeInversion {
 public:
  // It fills the frames' small gaps, and chooses the smoothing. Throws InputError if the stencil fits
  // nowhere.
  VolumeInversion(Frames& frames, const Observation& observation, bool of_curl);

  // The standard deviation of the Gaussian that both sides are smoothed with.
  double smoothing() const { return smoothing_; }
  // Each frame's median wavenumber.
  std::vector<ModePeak> peaks() const;
  const Voxels& inner() const { return inner_; }
  bool has_gaps() const { return object_ != measured_; }

  // These two need the frames' wavenumbers. `slowness` is as in an Estimate.
  void fill_gaps(const Map& slowness);
  Estimate estimate(double width) const;

 private:
  // The terms of the normal equation at one frequency, summed over its components.
  struct Products {
    Map power;      // |mass(u)|^2
    Plane crossed;  // conj(mass(u)) stiffness(u)
    Complex usual;  // the median squared wavenumber
  };

  std::vector<Products> products_at(double smoothing) const;
  Products products_of(std::size_t first_frame, double smoothing) const;
  void choose_smoothing();
  double loss_exponent() const;

  Frames& frames_;
  std::size_t components_;
  bool of_curl_;
  Voxels measured_, object_;  // `object_` also includes the gaps that are filled
  Voxels inner_;              // where the stencil fits in the object
  double smoothing_ = 0;
  std::vector<Products> products_;
};

}  // namespace sdpinn::local
