// The leapfrog scheme that the scalar models of [physics] share, with a sponge layer round the region. It
// solves mass (u_tt + alpha u_t) = force(u + viscosity u_t).
#pragma once

#include "simulate/scene/sources.hpp"
#include "simulate/solvers/integrator.hpp"

namespace sdpinn {

// A mesh whose sponge layer is deep enough for the scene's longest wave.
Mesh mesh_with_damping_layer(const Scene& scene, int refine);

class DampedLeapfrog : public Integrator {
 public:
  const MeshArray& field() const final { return u_; }
  void advance_frame() final;

 protected:
  // `highest_rate` bounds the squared angular frequencies that the mesh can hold.
  DampedLeapfrog(const Scene& scene, const Mesh& mesh, MeshArray mass, double highest_rate);
  // Replaces a field by the elastic force that it makes.
  virtual void to_force(MeshArray& u) = 0;

 private:
  Forcing forcing_;
  double viscosity_;
  MeshArray mass_, u_, previous_, earlier_, work_, damping_, layer_;
  std::int64_t steps_ = 0;
};

}  // namespace sdpinn
