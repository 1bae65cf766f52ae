// An observation and its equation in units where the field, its frequency and the coefficients are near 1.
#pragma once

#include <string>
#include <vector>

#include "common/signal/spectrum.hpp"
#include "recover/numerics/matrix.hpp"
#include "sdpinn/data.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

struct Coefficient {
  Term term;
  double unit = 1;       // its value in the recording is this times its value here
  bool leading = false;  // it multiplies the highest spatial derivative, as c2 and kappa do
  float level = 0;       // a first guess at its mean
  Matrix given;          // [nx, ny]; NaN: not known
};

// div(K grad u) = K laplacian(u) + grad K . grad u, so in that form a map's slopes are coefficients too.
struct Slope {
  int coefficient = 0;
  int axis = 0;  // 0 is x
};

// The residual is the sum over the summands of factor * coefficient * derivative.
struct Summand {
  static constexpr int left_side = -1;
  // An index into the coefficients, followed by the slopes. The equation's left side has no coefficient.
  int coefficient = left_side;
  float factor = 1;
  int x = 0, y = 0, t = 0;  // the derivative's orders

  float weight(const Matrices& maps, Eigen::Index location) const {
    return coefficient == left_side ? factor : factor * maps[coefficient](location);
  }
};

struct Problem {
  Grid grid;
  int frame_step = 1;        // of the recording's frames, after decimation
  Matrix u;                  // [locations, nt]; NaN: not measured
  std::vector<int> sensors;  // the locations with any sample
  std::vector<Coefficient> coefficients;
  std::vector<Slope> slopes;
  std::vector<Summand> summands;

  bool oscillates = true;  // the equation has u_tt
  bool has_signal = true;
  bool has_offsets = false;  // each trace has been centred, and is known only up to a constant
  double noise_variance = 0;
  double top_frequency = 1;  // of the signal, in radians
  double wavenumber = 1;     // RMS

  double field_unit = 1, field_zero = 0, time_unit = 1, length_unit = 1;
};

// Where to sample the field: the grid widened by `margin` nodes on each side, at times counted in frames.
struct Sampling {
  int margin = 0;
  std::vector<double> frames;
};

Sampling every_frame(const Grid& grid);

// `scaling` = false keeps the recording's units and only brings the field into [-1, 1]. Throws InputError.
Problem make_problem(const Observation& observation, const Equation& equation, bool scaling = true);

// Whether the traces' means differ from sensor to sensor by more than a field of this equation can explain.
bool has_offsets(const Observation& observation, const Equation& equation, const SpectrumSummary& spectrum);

Problem without_sensors(Problem problem, const std::vector<int>& sensors);

// From the recording's units to the problem's. Empty maps give an empty list.
Matrices scale_maps(const Problem& problem, const Maps& maps);
Matrix scale_field(const Problem& problem, const Field& u);
// Back in the recording's units.
Maps restore_maps(const Problem& problem, const Matrices& maps);
Field restore_field(const Problem& problem, const Matrix& u);

// Brings each map within its term's sign.
void clip_to_signs(const Problem& problem, Matrices& maps);

}  // namespace sdpinn
