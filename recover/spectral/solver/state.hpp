// Everything that the fit of one tile moves or learns, and the fields that follow from it.
#pragma once

#include "recover/spectral/solver/field.hpp"
#include "recover/spectral/unknowns/variances.hpp"

namespace sdpinn::spectral {

struct TileProblem {
  const Model& model;
  const FrequencySlices& data;
  Parametrisation parameters;

  const Lattice& lattice() const { return data.lattice; }
  int count() const { return static_cast<int>(data.all.size()); }
};

// What follows for one slice from the unknowns and the fields, and is held fixed during a round.
struct SliceCache {
  Setting setting;
  Reals model_error_shape, leakage_error;  // at the rows
  Frame slope_x, slope_y, bend;  // of the field; `bend` is the second-order effect of a sensor's shift
  Frame excess;                  // what sensors off the lattice read beyond their nodes
};

struct State {
  Unknowns unknowns;
  Variances variances;
  std::vector<SliceCache> caches;
};

// A start with a wide model error. `values` are the medium's unknowns.
State first_state(const TileProblem& problem, const Reals& values);
// A start with the variances of another tile.
State state_with_errors(const TileProblem& problem, const Reals& values, const UsualErrors& errors);
UsualErrors errors_of(const TileProblem& problem, const State& state);

Frame gains_at(const SensorEffects& sensors, double frequency);
// The variance of each node's reading, before its gain is undone; 0 where it has none.
Reals noise_at(const TileProblem& problem, const State& state, int slice);
// The part of the model error that is learnt.
Reals model_error_at(const State& state, int slice);

// The variance that stands for "not measured", for a field of power 1.
constexpr double unmeasured_variance = 50;

using Fields = std::vector<Field>;

// Nothing if the state is out of range.
std::optional<Fields> solve_fields(const TileProblem& problem, const State& state);
// Throws NoFit instead.
Fields fields_of(const TileProblem& problem, const State& state);
double misfit_of(const Fields& fields);

enum class Leakage { renewed, kept };

// Renews the caches, from the present medium and its fields.
void renew_caches(const TileProblem& problem, const Fields& fields, State& state,
                  Leakage leakages = Leakage::renewed);

}  // namespace sdpinn::spectral
