#include "recover/wavenumber_analysis/band_moments.hpp"

#include <algorithm>

namespace sdpinn::analysis {
namespace {

constexpr float fade_depth = 1.5F;   // over which the window fades in from the rim, in units of 1 / k
constexpr float patch_width = 1.5F;  // of the Gaussian window that averages the moments, in units of 1 / k
constexpr float filter_length = 6;   // the FFT's padding for the ring filters, in units of 1 / k

}  // namespace

BandMoments::BandMoments(const Box& box, const WaveBand& band, const Flags& inner, const BoxLaw& law)
    : box_(box),
      level_(band.level),
      frames_(static_cast<float>(band.frames.size())),
      counts_(inner.cast<float>()) {
  const auto wavenumber = static_cast<float>(std::exp(law.curve(level_) / 2));
  const float span = std::exp(widest_map / 2);
  const BoxFft fft(box, filter_length / wavenumber);
  const Values window = fading_window(box, inner, std::max(fade_depth / wavenumber, 1.0F));
  const std::vector<Sides> sides =
      sides_of(band, fft, window, CommonMotion(box, window, wavenumber), law.power(level_));
  const float width = patch_width * widening_for(band.frames.size(), box.axes) / wavenumber;
  const float lowest = std::max(wavenumber / span, 3 / fft.bins().longest_side());
  for (const Ring& ring : rings_between(fft, lowest, std::min(wavenumber * span, largest_wavenumber))) {
    centres_.push_back(ring.centre);
    spreads_.push_back(ring.spread);
    shares_.push_back(ring.share);
    sharp_.push_back(sums_in(ring, sides, fft));
    smooth_.push_back(each_of(sharp_.back(), [&](const Values& sum) { return smoothed(box, sum, width); }));
  }
}

std::pair<int, float> BandMoments::place_of(float squared_wavenumber) const {
  const auto above = std::lower_bound(centres_.begin() + 1, centres_.end() - 1, squared_wavenumber);
  return {static_cast<int>(above - centres_.begin()) - 1,
          std::clamp((squared_wavenumber - above[-1]) / std::max(*above - above[-1], 1e-12F), 0.0F, 1.0F)};
}

Values BandMoments::normalised_residual_at(float squared_wavenumber) const {
  const auto [ring, share] = place_of(squared_wavenumber);
  const int nearest = share < 0.5F ? ring : ring + 1;
  return smooth_[nearest].normalised_residual(Values::Constant(box_.nodes(), squared_wavenumber),
                                              Values::Constant(box_.nodes(), spreads_[nearest]));
}

BandReading BandMoments::read(const BoxLaw& law, const Values& map) const {
  const Values k2 = law.squared_wavenumbers(box_, level_, map), blank(box_.nodes());
  RingSums sharp{blank, blank, blank, blank}, smooth = sharp;
  Values spread = blank, samples = blank;
  for (int node = 0; node < box_.nodes(); ++node) {
    const auto [ring, share] = place_of(k2(node));
    const auto between = [share = share](float below, float above) {
      return below + share * (above - below);
    };
    for (const auto sum : {&RingSums::power, &RingSums::real, &RingSums::imaginary, &RingSums::stiffness}) {
      (sharp.*sum)(node) = between((sharp_[ring].*sum)(node), (sharp_[ring + 1].*sum)(node));
      (smooth.*sum)(node) = between((smooth_[ring].*sum)(node), (smooth_[ring + 1].*sum)(node));
    }
    spread(node) = between(spreads_[ring], spreads_[ring + 1]);
    samples(node) = frames_ * between(shares_[ring], shares_[ring + 1]);
  }
  const Values normalised_residual =
      (k2 < largest_wavenumber * largest_wavenumber).select(smooth.normalised_residual(k2, spread), 1);
  const Values wave = 1 - normalised_residual;
  // The stencils' own error, which depends on the wave's direction, adds to the variance.
  const Values variance =
      (normalised_residual + 2 * least_normalised_residual) * spread + (k2.cube() / 60).square();
  const Values trust = counts_ * samples * wave * k2 / (variance * (smooth.power + 1e-20F));
  return {level_, trust * k2 * sharp.power * wave, trust * (sharp.real - k2 * sharp.power),
          -trust * sharp.imaginary, normalised_residual};
}

}  // namespace sdpinn::analysis
