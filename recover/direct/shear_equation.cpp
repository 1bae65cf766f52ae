#include "recover/direct/shear_equation.hpp"

#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::direct {

namespace {

// The mean within each node's stencil. Off the rim it is its own adjoint.
Values stencil_means(const Box& box, Values values) {
  for (int axis = 0; axis < 3; ++axis) {
    const int count = box.nodes() - box.stride(axis);
    Values means = 0.5F * values;
    means.head(count) += 0.25F * values.tail(count);
    means.tail(count) += 0.25F * values.head(count);
    values = std::move(means);
  }
  return values;
}

// The product of two fields on the faces, summed over each node's faces and then averaged as above.
Values mean_products(const Box& box, const Faces& first, const Faces& second) {
  Values sums = Values::Zero(box.nodes());
  for (int axis = 0; axis < 3; ++axis) {
    const Values products = real_products(first[axis], second[axis]);
    sums.head(products.size()) += products;
    sums.tail(products.size()) += products;
  }
  return stencil_means(box, std::move(sums));
}

}  // namespace

Strains::Strains(const Box& box, const VectorField& u) : box_(box) {
  for (int component = 0; component < 3; ++component) {
    for (int axis = 0; axis < 3; ++axis) {
      const int count = box.nodes() - box.stride(axis);
      const float inverse = 1 / box.step[axis];
      const Amplitudes smooth =
          analysis::mass_along(box, analysis::mass_along(box, u[component], (axis + 1) % 3), (axis + 2) % 3);
      const Amplitudes own = (smooth.tail(count) - smooth.head(count)) * inverse;
      // Without divergence, the transposed gradient acts only through the modulus's own slope.
      const Amplitudes transposed = analysis::slope_along(box, u[axis], component);
      below_[component][axis] = (own + transposed.head(count)) * inverse;
      above_[component][axis] = (own + transposed.tail(count)) * inverse;
    }
  }
}

Amplitudes Strains::force(int component, const Faces& moduli) const {
  const int first = box_.stride(0), count = box_.nodes() - 2 * first;
  const auto across = [&](int axis) {
    const int before = first - box_.stride(axis);
    return below_[component][axis].segment(first, count) * moduli[axis].segment(first, count) -
           above_[component][axis].segment(before, count) * moduli[axis].segment(before, count);
  };
  Amplitudes sum(box_.nodes());
  sum.head(first) = sum.tail(first) = 0;
  sum.segment(first, count) = across(0) + across(1) + across(2);
  return sum;
}

Amplitudes Strains::adjoint(int axis, const VectorField& forces) const {
  const int count = box_.nodes() - box_.stride(axis);
  const auto of = [&](int component) {
    return below_[component][axis].conjugate() * forces[component].head(count) -
           above_[component][axis].conjugate() * forces[component].tail(count);
  };
  return of(0) + of(1) + of(2);
}

void Moduli::linearise(const Unknowns& x) {
  law_.move_to(x);
  losses_ = loss_in(x);
  const std::complex<float> phase = law_.loss_phase(numbers_in(x)(loss_slope));
  const Amplitudes damping = 1.0F + phase * losses_;
  squared_wavenumbers_ = damping * law_.squared_wavenumbers();
  loss_factors_ = phase * damping.inverse();
  for (int axis = 0; axis < 3; ++axis) {
    const int count = box_.nodes() - box_.stride(axis);
    on_faces_[axis] = 2.0F * (squared_wavenumbers_.head(count) + squared_wavenumbers_.tail(count)).inverse();
  }
  squared_gains_ = mean_products(box_, on_faces_, on_faces_);
}

Amplitudes Moduli::change_on_nodes(const Unknowns& change) const {
  Values of_map = law_.stretch_of_map() * map_in(change);
  for (const Number number : {slope, bend, tilt}) {
    if (numbers_in(change)(number) != 0) of_map += numbers_in(change)(number) * law_.as_map(number);
  }
  const Values of_loss = loss_in(change) + numbers_in(change)(loss_slope) * law_.lever() * losses_;
  return loss_factors_ * of_loss - law_.slopes() * of_map;
}

Values Moduli::change_of_gain(const Faces& change) const {
  return mean_products(box_, on_faces_, change) / squared_gains_;
}

void Moduli::add_gradient_of_gain(const Values& gradients, Faces& on_faces) const {
  const Values spread = stencil_means(box_, gradients / squared_gains_);
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::Index count = on_faces_[axis].size();
    on_faces[axis] += on_faces_[axis] * (spread.head(count) + spread.tail(count));
  }
}

Faces Moduli::change_on_faces(const Amplitudes& change) const {
  const Amplitudes halves = change * squared_wavenumbers_ * -0.5F;
  Faces changes;
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::Index count = on_faces_[axis].size();
    changes[axis] = on_faces_[axis] * on_faces_[axis] * (halves.head(count) + halves.tail(count));
  }
  return changes;
}

Amplitudes Moduli::gradient_at_nodes(const Faces& gradients) const {
  Amplitudes sum = Amplitudes::Zero(box_.nodes());
  for (int axis = 0; axis < 3; ++axis) {
    const Amplitudes own = (on_faces_[axis] * on_faces_[axis]).conjugate() * gradients[axis];
    sum.head(own.size()) += own;
    sum.tail(own.size()) += own;
  }
  return sum * squared_wavenumbers_.conjugate() * -0.5F;
}

Unknowns Moduli::gradient_by_unknowns(const Amplitudes& gradients) const {
  Unknowns gradient(2 * box_.nodes() + number_count);
  const Values on_map = -law_.slopes() * gradients.real();
  map_in(gradient) = law_.stretch_of_map() * on_map;
  loss_in(gradient) = real_products(loss_factors_, gradients);
  numbers_in(gradient) = 0;
  for (const Number number : {slope, bend, tilt})
    numbers_in(gradient)(number) = (on_map * law_.as_map(number)).sum();
  numbers_in(gradient)(loss_slope) = law_.lever() * (loss_in(gradient) * losses_).sum();
  return gradient;
}

}  // namespace sdpinn::direct
