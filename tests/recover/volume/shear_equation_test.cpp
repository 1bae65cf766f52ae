// The curl and the equation of shear, against closed forms and finite differences.
#include "recover/direct/shear_equation.hpp"

#include <catch2/catch.hpp>

#include "common/numerics/random.hpp"

namespace sdpinn::test {
namespace {

using volume::VectorField;

const Box small_box{3, {9, 8, 7}, {0.8F, 1, 0.6F}};

Values inner_voxels() {
  return inner_part(small_box, inner_part(small_box, Flags::Ones(small_box.nodes()))).cast<float>();
}
Values places_along(int axis) { return indices_along(small_box, axis) * small_box.step[axis]; }

Values normal_values(Eigen::Index count, Random& random) {
  Values values(count);
  for (float& value : values) value = static_cast<float>(random.normal());
  return values;
}

VectorField normal_field(Random& random, const Values& weights = Values::Ones(small_box.nodes())) {
  VectorField field;
  for (Amplitudes& component : field) {
    component.resize(small_box.nodes());
    parts_of(component) = normal_values(2 * small_box.nodes(), random);
    component *= weights;
  }
  return field;
}

direct::Moduli some_moduli() {
  analysis::FirstMap first;
  first.law = analysis::BoxLaw({{{-0.3, -0.6, 0.01}, {0.3, 0.2, 0.01}}, 0, -0.4});
  first.loss_power = 1.5;
  return {small_box, first, 1.2};
}

}  // namespace

TEST_CASE("the curl leaves of a gradient only an error of the fourth order") {
  const auto error_at = [](float k) {
    const std::array<float, 3> way{0.8F * k, 0.5F * k, -0.3F * k};
    const Values phase = way[0] * places_along(0) + way[1] * places_along(1) + way[2] * places_along(2);
    const Amplitudes wave = (std::complex<float>(0, 1) * phase).exp();
    const VectorField gradient{wave * way[0], wave * way[1], wave * way[2]};
    return (volume::curl_of(small_box, gradient, 2).abs() * inner_voxels()).maxCoeff() / (k * k);
  };
  CHECK(std::log2(error_at(0.8F) / error_at(0.4F)) == Approx(4).margin(0.2));
}

TEST_CASE("the curl agrees with its adjoint") {
  Random random(1);
  const VectorField field = normal_field(random), other = normal_field(random, inner_voxels());
  float forwards = 0, backwards = 0;
  for (int c = 0; c < 3; ++c) {
    forwards += real_products(other[c], volume::curl_of(small_box, field, c)).sum();
    backwards += real_products(volume::adjoint_curl_of(small_box, other, c), field[c]).sum();
  }
  CHECK(forwards == Approx(backwards).epsilon(1e-3));
}

TEST_CASE("a rigid turn meets no elastic force, however the modulus varies") {
  Random random(2);
  direct::Moduli moduli = some_moduli();
  moduli.linearise(0.5F * normal_values(2 * small_box.nodes() + direct::number_count, random));
  const auto line = [](const Values& values) { return Amplitudes(values.cast<std::complex<float>>()); };
  const direct::Strains turn(small_box, {line(places_along(1) - 2 * places_along(2)), line(-places_along(0)),
                                         line(2 * places_along(0))});
  const direct::Strains shear(small_box,
                              {line(places_along(1)), line(places_along(0)), line(0 * places_along(0))});
  for (int c = 0; c < 3; ++c)
    CHECK((turn.force(c, moduli.on_faces()).abs() * inner_voxels()).maxCoeff() < 1e-3);
  CHECK((shear.force(0, moduli.on_faces()).abs() * inner_voxels()).maxCoeff() > 1);
}

TEST_CASE("the elastic force's derivative agrees with finite differences, and with its adjoint") {
  Random random(3);
  const direct::Strains strains(small_box, normal_field(random));
  direct::Moduli moduli = some_moduli();
  const Eigen::Index size = 2 * small_box.nodes() + direct::number_count;
  const Values x = 0.2F * normal_values(size, random), change = normal_values(size, random);
  const auto force_at = [&](const Values& place) {
    moduli.linearise(place);
    return strains.force(1, moduli.on_faces());
  };
  constexpr float step = 0.005F;
  const Amplitudes slope = (force_at(x + step * change) - force_at(x - step * change)) * (0.5F / step);
  moduli.linearise(x);
  CHECK((strains.force(1, moduli.change_on_faces(moduli.change_on_nodes(change))) - slope).matrix().norm() <
        2e-3 * slope.matrix().norm());

  const VectorField other = normal_field(random, inner_voxels());
  float forwards = 0;
  direct::Faces gradients;
  for (int c = 0; c < 3; ++c) {
    forwards +=
        real_products(other[c], strains.force(c, moduli.change_on_faces(moduli.change_on_nodes(change))))
            .sum();
    gradients[c] = strains.adjoint(c, other);
  }
  const Values on_gains = normal_values(small_box.nodes(), random) * inner_voxels() * 100;
  forwards +=
      (on_gains * moduli.change_of_gain(moduli.change_on_faces(moduli.change_on_nodes(change)))).sum();
  moduli.add_gradient_of_gain(on_gains, gradients);
  CHECK((moduli.gradient_by_unknowns(moduli.gradient_at_nodes(gradients)) * change).sum() ==
        Approx(forwards).epsilon(1e-3));
}

}  // namespace sdpinn::test
