// The interface of the time-domain solvers, which advance a scene from t = 0 one output frame at a time.
#pragma once

#include <memory>

#include "simulate/solvers/mesh.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace sdpinn {

class Integrator {
 public:
  virtual ~Integrator() = default;
  virtual void advance_frame() = 0;
  virtual const MeshArray& field() const = 0;
  const Mesh& mesh() const { return mesh_; }
  int substeps() const { return substeps_; }

 protected:
  // Takes enough sub-steps for each to be at most `longest_step`, and at fine fidelity to keep the error in
  // time small. Throws InputError if the run would never end.
  Integrator(const Scene& scene, const Mesh& mesh, double longest_step);
  double dt() const { return dt_; }

 private:
  Mesh mesh_;
  int substeps_;
  double dt_;
};

// Whether the equation is u_tt + alpha u_t = c2 laplacian(u), under any names and with or without alpha.
bool is_wave_equation(const Equation& equation);

// Leapfrog, with a perfectly matched layer.
std::unique_ptr<Integrator> wave_integrator(const Scene& scene, int refine);

// The method of lines with classical Runge-Kutta, with a damping layer.
std::unique_ptr<Integrator> general_integrator(const Scene& scene, int refine);

// Ahead of a wavefront the field falls through the subnormal numbers, on which x86 is many times slower.
class FlushSubnormals {
#ifdef __SSE2__
 public:
  FlushSubnormals() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
  ~FlushSubnormals() { _MM_SET_FLUSH_ZERO_MODE(before_); }

 private:
  unsigned before_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

}  // namespace sdpinn
