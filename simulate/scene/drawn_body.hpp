// One realisation of a scene's body, with all its random values drawn, as a function of position.
#pragma once

#include "common/numerics/random.hpp"
#include "sdpinn/simulate.hpp"

namespace sdpinn {

struct DrawnInclusion {
  body::Point centre{};
  body::Point axis{};  // of unit length for a cylinder, and zero for a ball
  double radius = 0, storage_modulus = 0;
  std::optional<double> viscosity = {};

  bool is_cylinder() const { return axis != body::Point{}; }
  // The distance from a ball's centre, or from a cylinder's axis.
  double distance_to(const body::Point& place) const;
};

struct DrawnDriver {
  body::Point centre{}, direction{}, width{};
};

struct Material {
  double storage_modulus = 0, viscosity = 0;
};

class DrawnBody {
 public:
  // Throws InputError if an inclusion finds no room.
  explicit DrawnBody(const Scene& scene);

  bool contains(const body::Point& place) const;
  Material material_at(const body::Point& place) const;

  const Material& background() const { return background_; }
  const std::vector<DrawnInclusion>& inclusions() const { return inclusions_; }
  const std::vector<DrawnDriver>& drivers() const { return drivers_; }

 private:
  struct Ripple {
    body::Point wavevector;
    double phase, height;
  };

  bool has_room_for(const DrawnInclusion& inclusion) const;
  DrawnInclusion draw_inclusion(const body::Inclusion& stated, Random& random) const;
  DrawnDriver draw_driver(const body::Driver& stated, Random& random) const;

  body::Shape shape_;
  body::Point middle_{}, half_sides_{};
  double gap_;  // a randomly placed inclusion's least distance from the surface and the others
  Material background_;
  double time_constant_;
  std::vector<Ripple> ripples_;  // plane waves that add to the storage modulus's logarithm
  std::vector<DrawnInclusion> inclusions_;
  std::vector<DrawnDriver> drivers_;
};

}  // namespace sdpinn
