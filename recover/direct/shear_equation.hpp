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

  // Linear in the moduli. Where they are uniform, it is the compact Laplacian.
  Amplitudes force(int component, const Faces& moduli) const;
  // Its adjoint, on the faces across one axis.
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

  // The functions below hold at this place.
  void linearise(const Unknowns& x);
  const Amplitudes& squared_wavenumbers() const { return squared_wavenumbers_; }
  // Harmonic means, which carry the stress across an edge.
  const Faces& on_faces() const { return on_faces_; }

  // A change of the unknowns changes the logarithm of k^2 at the nodes. Each function has its adjoint below
  // it.
  Amplitudes change_on_nodes(const Unknowns& change) const;
  Unknowns pull_on_unknowns(const Amplitudes& pulls) const;
  // That changes the moduli,
  Faces change_on_faces(const Amplitudes& change) const;
  Amplitudes pull_of_faces(const Faces& pulls) const;
  // and they the logarithm of their RMS within each node's stencil: the gain by which the equation amplifies
  // any error in the data.
  Values change_of_gain(const Faces& change) const;
  void add_pull_of_gain(const Values& pulls, Faces& on_faces) const;

  // The slopes of that logarithm by each map at the same node.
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
