// A source is a Gaussian spot times a signal, or a Gaussian initial value.
#pragma once

#include "simulate/mesh.hpp"

namespace sdpinn {

constexpr double spot_reach = 6;  // in widths; a spot is zero beyond it

double spot_width(const Source& source, const Grid& grid);

// Above it the source has little energy. A pulse has no frequency, and gives 0.
double highest_frequency(const Source& source);

// So many periods of its peak frequency after its start.
double ricker(double periods);

MeshArray initial_field(const Scene& scene, const Mesh& mesh);

// What the sources add to the equation's right-hand side.
class Forcing {
 public:
  Forcing(const Scene& scene, const Mesh& mesh);

  // Adds the forcing at `time` to `target`, each node's times weight(index).
  template <class Weight>
  void add(double time, MeshArray& target, Weight weight) const {
    for (const Spot& spot : spots_) {
      const double strength = signal(spot.source, time);
      for (const auto& [index, share] : spot.nodes) target[index] += strength * share * weight(index);
    }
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
