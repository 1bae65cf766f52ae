#include "recover/direct/shear_misfit.hpp"

#include "common/numerics/random.hpp"
#include "recover/numerics/streams.hpp"
#include "recover/numerics/threads.hpp"

namespace sdpinn::direct {
namespace {

// The depth over which the window fades in. A deeper one would lose what lies just under the surface.
constexpr float fade_cells = 1.5F;
constexpr float bias_width = 3;  // the Gaussian width over which the noise's bias is averaged, in 1 / k
constexpr float bias_reach = 1;  // how far that bias reaches past the window, in cells
// A scattered wave has any direction, and the curl keeps about this share of its power.
constexpr float kept_by_curl = 0.6F;

Amplitudes white_noise(int count) {
  Random random(0, stream::probes);
  Amplitudes noise(count);
  for (float& part : parts_of(noise)) part = random.uniform() < 0.5 ? -std::sqrt(0.5F) : std::sqrt(0.5F);
  return noise;
}

// Work on each component, on as many threads as there are left.
template <class Work>
auto each_component(const Work& work) {
  std::array<decltype(work(0)), 3> results;
  parallel_for(3, [&](int component) { results[component] = work(component); });
  return results;
}

}  // namespace

ShearMisfit::ShearMisfit(const analysis::WavenumberAnalysis& analysis,
                         const std::vector<WaveFrame>& displacements, bool has_offsets,
                         Communicator communicator)
    : communicator_(std::move(communicator)),
      whitening_(analysis, fade_cells),
      has_offsets_(has_offsets),
      noise_(displacement_of({1, {white_noise(3 * analysis.box.nodes())}, {}})) {
  whitening_.draw_rings(whitening_.symbols().squared_wavenumber);
  for (const WaveFrame& frame : displacements) {
    frames_.push_back({displacement_of(frame), {analysis.box, analysis.first, frame.omega}});
  }
}

bool ShearMisfit::knows(Number number) const {
  return number == slope || number == bend || number == loss_slope;
}

// An inclusion that the map lacks passes for noise, and gets little weight. So the prior starts weak, and
// stays too weak to smooth one away; below its least strength the map gets speckles. The strengths are for a
// cube of the side 1 / k, and were chosen on simulated bodies with their true maps in view.
Schedule ShearMisfit::schedule() const {
  const float cubes = fft().box().cell_size() / std::pow(whitening_.reach(), 3.0F);
  return {.first_strength = 50 * cubes,
          .least_strength = 100 * cubes,
          .most_strength = 600 * cubes,
          .first_loss_strength = 1000 * cubes,
          .shares_edges = true,
          .iterations = 8,
          .settled_share = 0.99};
}

ShearMisfit::Displacement ShearMisfit::displacement_of(const WaveFrame& frame) const {
  const Box& box = fft().box();
  VectorField masses = volume::split_components(frame.for_power(laws::plain_power));
  for (Amplitudes& part : masses) part = analysis::mass_of(box, std::move(part));
  return {{box, volume::split_components(frame.u())},
          each_component([&](int c) { return volume::curl_of(box, masses, c); })};
}

Amplitudes ShearMisfit::without_offsets(Amplitudes values) const {
  if (!has_offsets_) return values;
  const int slices = fft().box().shape[2];
  const auto in_slices = [&](const auto& nodes) { return nodes.reshaped(slices, Eigen::AutoSize); };
  const Values weights = whitening_.window().square();
  const Amplitudes weighted = values * weights;
  const Amplitudes means = in_slices(weighted).rowwise().sum() / (in_slices(weights).rowwise().sum() + 1e-9F);
  values.reshaped(slices, Eigen::AutoSize).colwise() -= means;
  return values;
}

VectorField ShearMisfit::curl_of_force(const Strains& strains, const Faces& moduli) const {
  const VectorField forces = each_component([&](int c) { return strains.force(c, moduli); });
  return each_component([&](int c) { return without_offsets(volume::curl_of(fft().box(), forces, c)); });
}

VectorField ShearMisfit::residual_of(const Displacement& displacement, const Moduli& moduli) const {
  VectorField residual = curl_of_force(displacement.strains, moduli.on_faces());
  for (int c = 0; c < 3; ++c) residual[c] += without_offsets(displacement.inertia[c]);
  return residual;
}

Amplitudes ShearMisfit::gradient_of(const Strains& strains, const Moduli& moduli, const VectorField& residual,
                                    const VectorField& change, const std::array<Values, 3>& gains) const {
  const VectorField weighted = each_component([&](int c) {
    Amplitudes own = whitening_.weighted(change[c], gains[c]);
    if (!has_offsets_) return own;
    // The adjoint of taking a weighted mean off.
    const Values weights = whitening_.window().square();
    return Amplitudes(without_offsets(own / (weights + 1e-20F)) * weights);
  });
  const VectorField forces =
      each_component([&](int c) { return volume::adjoint_curl_of(fft().box(), weighted, c); });
  Faces gradients = each_component([&](int axis) { return strains.adjoint(axis, forces); });
  moduli.add_gradient_of_gain(-real_products(residual[0], weighted[0]) -
                                  real_products(residual[1], weighted[1]) -
                                  real_products(residual[2], weighted[2]),
                              gradients);
  return moduli.gradient_at_nodes(gradients);
}

Amplitudes ShearMisfit::gradient_of_noise(const Frame& frame) const {
  const Box& box = fft().box();
  const VectorField residual = residual_of(noise_, frame.moduli);
  const std::array<Values, 3> gains = each_component([&](int c) {
    // The spectrum of the noise that would leave the data's residual. Above its median, it is model error.
    const Values variances = whitening_.gains_for(residual[c]) / frame.gains[c];
    const float usual = quantile_where(variances, variances > 0, 0.5);
    return Values(frame.gains[c] * variances.min(usual));
  });
  const Amplitudes gradient = gradient_of(noise_.strains, frame.moduli, residual, residual, gains);
  // One draw gives the bias only as a mean over a region. Within the region it is proportional to `scale`.
  const Values scale =
      smoothed(box, whitening_.weights().square(), bias_reach) / frame.moduli.squared_wavenumbers().abs2();
  const float width = bias_width * whitening_.reach();
  const Values shares = scale / (smoothed(box, scale, width) + 1e-20F);
  Amplitudes mean(box.nodes());
  mean.real() = shares * smoothed(box, gradient.real(), width);
  mean.imag() = shares * smoothed(box, gradient.imag(), width);
  return mean;
}

Gradient ShearMisfit::linearise(const Unknowns& x) {
  parallel_for(frames(), [&](int j) {
    frames_[j].moduli.linearise(x);
    frames_[j].residual = residual_of(frames_[j].data, frames_[j].moduli);
  });
  whitening_.weigh_places(3 * frames(),
                          [&](int k) -> const Amplitudes& { return frames_[k / 3].residual[k % 3]; });
  const auto [sum, overlap] = sum_gradients(communicator_, frames(), [&](int j) {
    Frame& frame = frames_[j];
    frame.gains = each_component([&](int c) { return whitening_.gains_for(frame.residual[c]); });
    const Unknowns of_noise = frame.moduli.gradient_by_unknowns(gradient_of_noise(frame));
    const Unknowns gradient =
        frame.moduli.gradient_by_unknowns(
            gradient_of(frame.data.strains, frame.moduli, frame.residual, frame.residual, frame.gains)) -
        of_noise;
    return Gradient{gradient, of_noise};
  });
  // A curl has no divergence, so only two of its three components are independent.
  scale_ = 2 * (2.0F / 3) / overlap;
  return {scale_ * sum.net, scale_ * sum.of_noise, scale_ * sum.of_first_half};
}

Unknowns ShearMisfit::hessian_times(const Unknowns& change) const {
  const auto of_frame = [&](int j) {
    const auto& [data, moduli, residual, gains] = frames_[j];
    const Faces on_faces = moduli.change_on_faces(moduli.change_on_nodes(change));
    VectorField image = curl_of_force(data.strains, on_faces);
    const Values of_gain = moduli.change_of_gain(on_faces);
    for (int c = 0; c < 3; ++c) image[c] -= residual[c] * of_gain;
    return moduli.gradient_by_unknowns(gradient_of(data.strains, moduli, residual, image, gains));
  };
  return scale_ * sum_over(frames(), of_frame, communicator_);
}

// A change of the map scatters the wave, and the equation takes two derivatives of what it scatters.
std::pair<LocalHessian, LocalHessian> ShearMisfit::hessians_of_map_and_loss() const {
  const Box& box = fft().box();
  const Values& squares = whitening_.symbols().squared_wavenumber;
  Values of_curl = Values::Zero(squares.size());
  for (int axis = 0; axis < 3; ++axis)
    of_curl += (fft().over_turns(axis, [](float turn) { return std::sin(turn); }) / box.step[axis]).square();
  const Values derivatives = whitening_.ring_means(of_curl * squares * whitening_.symbols().mass.square());
  const auto term = [&](int k) {
    const Frame& frame = frames_[k / 3];
    // The stress, but for a factor of k^2.
    const Amplitudes stress =
        frame.data.inertia[k % 3] * whitening_.weights() * frame.moduli.squared_wavenumbers().abs2().rsqrt();
    const Values symbol =
        fft().convolved(fft().forward(stress).abs2(), frame.gains[k % 3] * derivatives).max(0);
    const Values strength = symbol(0) / (stress.abs2().sum() + 1e-30F) * stress.abs2();
    return HessianTerm{symbol, strength * frame.moduli.map_factors().square(),
                       strength * frame.moduli.loss_factors().abs2()};
  };
  return sum_hessians(communicator_, frames(), 3, term, box, whitening_.reach(), kept_by_curl * scale_);
}

Values ShearMisfit::normalised_residual() const {
  return whitening_.normalised_residual(3 * frames(), [&](int k) {
    const Frame& frame = frames_[k / 3];
    const Amplitudes& squares = frame.moduli.squared_wavenumbers();
    return Whitening::Sides{frame.data.inertia[k % 3], frame.residual[k % 3] * squares, squares.real()};
  });
}

}  // namespace sdpinn::direct
