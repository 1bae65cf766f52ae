// Nearly incompressible elasticity at one frequency. With s = 1 / k^2, which is the shear modulus over
// density * omega^2, the force
//   div(s (grad u + grad u^T)) + u
// is the gradient of the pressure, and so its curl is 0. The data stand in for u.
#pragma once

#include "recover/direct/unknowns.hpp"
#include "recover/volume/curl.hpp"

namespace sdpinn::direct {

using volume::VectorField;

// A value on the face between each node and its next along each axis.
using Faces = std::array<Amplitudes, 3>;

// A displacement's strains, as the factors on the moduli in the elastic force.
class Strains {
 public:
  Strains(const Box& box, const VectorField& u);

  // The elastic force is linear in the moduli. Where they are uniform, it is the compact Laplacian.
  Amplitudes force(int component, const Faces& moduli) const;
  // The force's adjoint with respect to the moduli, on the faces across one axis.
  Amplitudes adjoint(int axis, const VectorField& forces) const;

 private:
  Box box_;
  // For each component: what a face adds to the node below it, and takes from the node above.
  std::array<Faces, 3> below_, above_;
};

// From the unknowns to the moduli of one frequency.
class Moduli {
 public:
  Moduli(const Box& box, const analysis::FirstMap& first, double omega)
      : box_(box), law_(box, first, omega) {}

  // Sets the unknowns at which the functions below are evaluated.
  void linearise(const Unknowns& x);
  const Amplitudes& squared_wavenumbers() const { return squared_wavenumbers_; }
  // Harmonic means, which carry the stress across an edge.
  const Faces& on_faces() const { return on_faces_; }

  // The chain rule, in three links. Below each derivative stands its adjoint, which passes a gradient back.
  // From the unknowns to log k^2 at the nodes.
  Amplitudes change_on_nodes(const Unknowns& change) const;
  Unknowns gradient_by_unknowns(const Amplitudes& gradients) const;
  // From log k^2 to the moduli on the faces.
  Faces change_on_faces(const Amplitudes& change) const;
  Amplitudes gradient_at_nodes(const Faces& gradients) const;
  // From the moduli to the logarithm of their RMS within each node's stencil. That RMS is the gain by which
  // the equation amplifies any error in the data.
  Values change_of_gain(const Faces& change) const;
  void add_gradient_of_gain(const Values& gradients, Faces& on_faces) const;

  // The derivatives of log k^2 by the map and by the loss at the same node.
  Values map_factors() const { return -law_.slopes() * law_.stretch_of_map(); }
  const Amplitudes& loss_factors() const { return loss_factors_; }

 private:
  Box box_;
  FrameLaw law_;
  Values losses_, squared_gains_;
  Amplitudes squared_wavenumbers_, loss_factors_;
  Faces on_faces_;
};

}  // namespace sdpinn::direct
