#include "recover/volume/body.hpp"

namespace sdpinn::volume {
namespace {

// Noise has a likeness (correlation of neighbours) of about 0.2, and a wave of four points to its length has
// this.
constexpr float least_likeness = 0.45F;
constexpr float doubted_depth = 2.5F;  // in cells: how deep under a mask's surface air is looked for
// Under this share of the object, the data are just noisy, and all is kept.
constexpr float least_body = 0.02F;

// From -1 to 1: how alike each voxel is to the more alike of its two neighbours along an axis.
Values likeness_along(const WaveBands& bands, int axis) {
  const Box& box = bands.box;
  const int count = box.nodes() - box.stride(axis);
  Values shared = Values::Zero(count), total = shared;
  for (const WaveBand& band : bands.all) {
    for (int component = 0; component < bands.components; ++component) {
      const auto u = band.frames.front().u().segment(component * box.nodes(), box.nodes());
      shared += 2 * (u.head(count).conjugate() * u.tail(count)).real();
      total += u.head(count).abs2() + u.tail(count).abs2();
    }
  }
  const Flags has_next = indices_along(box, axis).head(count) < static_cast<float>(box.shape[axis] - 1);
  const Values with_next = has_next.select(shared / (total + 1e-30F), -1);
  Values likeness = Values::Constant(box.nodes(), -1);
  likeness.head(count) = with_next;
  likeness.tail(count) = likeness.tail(count).max(with_next);
  return likeness;
}

Flags has_neighbour(const Box& box, const Flags& measured, int axis) {
  const int count = box.nodes() - box.stride(axis);
  Flags has_one = Flags::Zero(box.nodes());
  const Flags is_in_row = indices_along(box, axis).tail(count) > 0;
  has_one.head(count) = is_in_row && measured.tail(count);
  has_one.tail(count) = has_one.tail(count) || (is_in_row && measured.head(count));
  return has_one;
}

}  // namespace

Flags body_in(const WaveBands& bands) {
  const Box& box = bands.box;
  // Only within slices, since the phase may jump from one to the next.
  const Values likeness = (likeness_along(bands, 0) + likeness_along(bands, 1)) / 2;
  Flags measured = Flags::Zero(box.nodes());
  for (const WaveBand& band : bands.all)
    measured = measured || band.frames.front().measured.head(box.nodes());
  // A voxel between gaps has no neighbour to be like.
  const Flags is_judged = measured && has_neighbour(box, measured, 0) && has_neighbour(box, measured, 1);
  const Flags open_air =
      local_means(box, likeness, (is_judged && bands.object).cast<float>(), 1) < least_likeness;
  // The mean blurs the surface by a voxel, so near air each voxel is judged by its own likeness.
  const Flags is_near_air = distances_to(box, open_air || !bands.object, 2) < 2;
  Flags air = open_air || (is_near_air && is_judged && likeness < least_likeness);
  if (!bands.object.all()) air = air && distances_to(box, !bands.object, doubted_depth) < doubted_depth;
  const Flags body = bands.object && !air;
  return body.count() < least_body * bands.object.count() ? bands.object : body;
}

}  // namespace sdpinn::volume
