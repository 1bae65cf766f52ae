// A source is a Gaussian spot times a signal, or a Gaussian initial value.
#pragma once

#include "simulate/solvers/mesh.hpp"

namespace sdpinn {

constexpr double spot_reach = 6;  // in widths; a spot is zero beyond it

double spot_width(const Source& source, const Grid& grid);

// The frequency above which the source has little energy. A pulse has no frequency, and gives 0.
double highest_frequency(const Source& source);

// The Ricker wavelet at a time in periods of its peak frequency. It is centred at 1.5 periods.
double ricker(double periods);

// The nodes under a spot or a line, each with the value there of a Gaussian of height 1.
std::vector<std::pair<std::ptrdiff_t, double>> spot_nodes(const Source& source, const Grid& grid,
                                                          const Mesh& mesh);

MeshArray initial_field(const Scene& scene, const Mesh& mesh);

// What the sources add to the equation's right-hand side.
class Forcing {
 public:
  Forcing(const Scene& scene, const Mesh& mesh);

  // Calls visit(index, force) for each node of each source.
  template <class Visit>
  void for_each(double time, Visit visit) const {
    for (const Spot& spot : spots_) {
      const double strength = signal(spot.source, time);
      for (const auto& [index, share] : spot.nodes) visit(index, strength * share);
    }
  }

  // Adds the forcing at `time` to `target`, multiplied at each node by weight(index).
  template <class Weight>
  void add(double time, MeshArray& target, Weight weight) const {
    for_each(time, [&](std::ptrdiff_t index, double force) { target[index] += force * weight(index); });
  }

 private:
  struct Spot {
    Source source;
    std::vector<std::pair<std::ptrdiff_t, double>> nodes;
  };
  double signal(const Source& source, double time) const;

  std::vector<Spot> spots_;
  double end_time_;
};

}  // namespace sdpinn
