#include "simulate/scene/media.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "common/numerics/random.hpp"
#include "simulate/scene/random_field.hpp"

namespace sdpinn {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double edge_tolerance = 1e-9;  // in cells: 3 * 0.1 has to count as lying on the edge at 0.3

// A random band-limited function of one coordinate, with a mean square of about 1.
class Curve {
 public:
  Curve(Random& random, double shortest_period, int count) {
    double power = 0;
    for (int k = 0; k < count; ++k) {
      const double share = (k + random.uniform()) / count;
      waves_.push_back(
          {std::exp(-share * share), two_pi * share / shortest_period, random.uniform(0, two_pi)});
      power += waves_.back().amplitude * waves_.back().amplitude / 2;
    }
    for (Wave& wave : waves_) wave.amplitude /= std::sqrt(power);
  }

  std::vector<double> operator()(const std::vector<double>& cells, double spacing) const {
    std::vector<double> values(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      for (const Wave& wave : waves_) {
        values[i] += wave.amplitude * std::cos(wave.wavenumber * cells[i] * spacing + wave.phase);
      }
    }
    return values;
  }

 private:
  struct Wave {
    double amplitude, wavenumber, phase;
  };
  std::vector<Wave> waves_;
};

void add_outer_product(Map& map, double weight, const std::vector<double>& x, const std::vector<double>& y) {
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < y.size(); ++j) map[i * y.size() + j] += weight * x[i] * y[j];
  }
}

// The affine map that takes `reference` to [low, high], applied to `values`.
Map stretch(Map values, const Map& reference, double low, double high) {
  const auto [least, most] = std::ranges::minmax(reference);
  for (double& value : values) {
    const double share = most > least ? (value - least) / (most - least) : 0.5;
    value = std::lerp(low, high, std::clamp(share, 0.0, 1.0));
  }
  return values;
}

// A distance from an inclusion's centre, warped so that it equals the radius all along the outline.
class Outline {
 public:
  Outline(const medium::Inclusion& part, Random random)
      : turn_(std::polar(1.0, -part.angle * two_pi / 360)), stretch_(std::sqrt(part.aspect)) {
    // The outline is a sum of harmonics with two to six lobes, whose amplitudes fall as one over that number.
    constexpr int most_lobes = 6;
    double power = 0;
    for (int lobes = 2; lobes <= most_lobes && part.roughness > 0; ++lobes) {
      harmonics_.push_back(std::complex{random.normal(), random.normal()} / (1.0 * lobes));
      power += std::norm(harmonics_.back()) / 2;
    }
    for (auto& harmonic : harmonics_) harmonic *= part.roughness / std::sqrt(power);
  }

  double distance(std::complex<double> offset) const {
    offset *= turn_;
    offset = {offset.real() / stretch_, offset.imag() * stretch_};
    const double distance = std::abs(offset);
    if (harmonics_.empty() || distance == 0) return distance;
    double bulge = 0;
    for (auto wave = offset / distance; const auto& harmonic : harmonics_)
      bulge += (harmonic * (wave *= offset / distance)).real();
    return distance * std::exp(-bulge);
  }

 private:
  std::complex<double> turn_;
  double stretch_;
  std::vector<std::complex<double>> harmonics_;
};

class Painter {
 public:
  using Sampler = std::function<Map(const SamplePoints&)>;

  Painter(const Grid& grid, const SamplePoints& lattice, Random random, Map& map, Sampler painted_so_far)
      : grid_(grid),
        lattice_(lattice),
        random_(random),
        map_(map),
        painted_so_far_(std::move(painted_so_far)) {}

  void operator()(const medium::Constant& part) { std::ranges::fill(map_, part.value); }

  void operator()(const medium::Block& part) {
    const auto within = [](double cells, const std::array<double, 2>& bounds, double spacing) {
      return cells >= bounds[0] / spacing - edge_tolerance && cells <= bounds[1] / spacing + edge_tolerance;
    };
    each_node([&](double x, double y, double& value) {
      if (within(x, part.x, grid_.dx) && (grid_.is_line() || within(y, part.y, grid_.dy))) value = part.value;
    });
  }

  void operator()(const medium::Inclusion& part) {
    round_centre(part, [&](double distance, double& value) {
      if (distance <= part.radius + edge_tolerance * grid_.dx) value = part.value;
    });
  }

  void operator()(const medium::Pit& part) {
    round_centre(part, [&](double distance, double& value) {
      value = std::lerp(value, part.value,
                        (1 + std::cos(std::numbers::pi * std::min(distance / part.radius, 1.0))) / 2);
    });
  }

  void operator()(const medium::Slope& part) {
    each_node([&](double x, double, double& value) {
      value = std::lerp(part.values[0], part.values[1],
                        std::clamp((x * grid_.dx - part.x[0]) / (part.x[1] - part.x[0]), 0.0, 1.0));
    });
  }

  void operator()(const medium::Layers& part) {
    std::ranges::fill(map_, part.values.front());
    const double slope = std::tan(part.dip * std::numbers::pi / 180);
    const std::size_t columns = lattice_.y.size();
    for (std::size_t layer = 1; layer < part.values.size(); ++layer) {
      const double middle =
          part.interfaces.empty() ? length_x() * layer / part.values.size() : part.interfaces[layer - 1];
      const auto bumps = Curve(random_, extent() / 4, 12)(lattice_.y, grid_.dy);
      for (std::size_t j = 0; j < columns; ++j) {
        const double shift = slope * (lattice_.y[j] * grid_.dy - length_y() / 2) + part.roughness * bumps[j];
        const double top = (middle + (grid_.is_line() ? 0 : shift)) / grid_.dx - edge_tolerance;
        for (std::size_t i = 0; i < lattice_.x.size(); ++i) {
          if (lattice_.x[i] >= top) map_[i * columns + j] = part.values[layer];
        }
      }
    }
  }

  void operator()(const medium::Smooth& part) {
    const double period = part.length > 0 ? part.length : 0.75 * extent();
    const int waves = 2 + part.rank + static_cast<int>(std::min(2 * extent() / period, 1000.0));
    const SamplePoints nodes = output_nodes(grid_);
    if (grid_.is_line()) {
      const Curve curve(random_, period, waves);
      map_ = stretch(curve(lattice_.x, grid_.dx), curve(nodes.x, grid_.dx), part.low, part.high);
    } else if (part.rank == 1) {
      const auto factor = [&](const std::vector<double>& at, const std::vector<double>& reference, double h) {
        const Curve curve(random_, period, waves);
        return stretch(curve(at, h), curve(reference, h), std::sqrt(part.low), std::sqrt(part.high));
      };
      const auto along_x = factor(lattice_.x, nodes.x, grid_.dx);
      std::ranges::fill(map_, 0);
      add_outer_product(map_, 1, along_x, factor(lattice_.y, nodes.y, grid_.dy));
    } else {
      map_ = stretch(low_rank(lattice_, part.rank, period, waves), low_rank(nodes, part.rank, period, waves),
                     part.low, part.high);
    }
  }

  void operator()(const medium::Rough& part) {
    const double cell = grid_.is_line() ? grid_.dx : std::max(grid_.dx, grid_.dy);
    const double period = part.length > 0 ? part.length : 5 * cell;
    map_ =
        stretch(plane_waves(lattice_, period), plane_waves(output_nodes(grid_), period), part.low, part.high);
  }

  void operator()(const medium::Sampled& part) {
    const Grid own{part.nx > 0 ? part.nx : grid_.nx, part.ny > 0 ? part.ny : grid_.ny};
    const auto at = [&](int x, int y) {
      return part.values[own.location(std::min(x, own.nx - 1), std::min(y, own.ny - 1))];
    };
    const auto stretched = [](double cells, int nodes, int own_nodes) {
      cells = std::clamp<double>(cells, 0, nodes - 1);
      return nodes == own_nodes ? cells : cells * (own_nodes - 1) / std::max(nodes - 1, 1);
    };
    // A neighbour that has no weight must not pass its NaN on.
    const auto between = [](double first, double second, double share) {
      return share == 0 ? first : std::lerp(first, second, share);
    };
    each_node([&](double x, double y, double& value) {
      x = stretched(x, grid_.nx, own.nx);
      y = stretched(y, grid_.ny, own.ny);
      if (part.nearest) x = std::round(x), y = std::round(y);
      const int i = static_cast<int>(x), j = static_cast<int>(y);
      const double found = between(between(at(i, j), at(i, j + 1), y - j),
                                   between(at(i + 1, j), at(i + 1, j + 1), y - j), x - i);
      if (!std::isnan(found)) value = found;
    });
  }

  void operator()(const medium::RandomField& part) {
    const Map field = CosineSeries(part, grid_).draw(lattice_, random_);
    for (std::size_t i = 0; i < field.size(); ++i) map_[i] *= std::exp(part.deviation * field[i]);
  }

  // A point lies within if a ray from it crosses an odd number of sides.
  void operator()(const medium::Polygon& part) {
    each_node([&](double x, double y, double& value) {
      bool is_within = false;
      for (Position from = part.corners.back(); const Position& to : part.corners) {
        if ((from.y > y * grid_.dy) != (to.y > y * grid_.dy))
          is_within ^= x * grid_.dx < std::lerp(from.x, to.x, (y * grid_.dy - from.y) / (to.y - from.y));
        from = to;
      }
      if (is_within) value = part.value;
    });
  }

  void operator()(const medium::Fault& part) {
    const std::complex<double> along = std::polar(1.0, part.angle * two_pi / 360);
    SamplePoints earlier = lattice_;
    for (double& x : earlier.x) x -= part.slip * along.real() / grid_.dx;
    for (double& y : earlier.y) y -= part.slip * along.imag() / grid_.dy;
    const Map slipped = painted_so_far_(earlier);
    each_node([&](double x, double y, double& value) {
      if ((std::complex(x * grid_.dx - part.x, y * grid_.dy - part.y) / along).imag() > 0)
        value = slipped[&value - map_.data()];
    });
  }

 private:
  double length_x() const { return (grid_.nx - 1) * grid_.dx; }
  double length_y() const { return (grid_.ny - 1) * grid_.dy; }
  double extent() const { return std::max(length_x(), length_y()); }

  template <class Visit>
  void each_node(Visit visit) {
    auto value = map_.begin();
    for (const double x : lattice_.x) {
      for (const double y : lattice_.y) visit(x, y, *value++);
    }
  }

  // Calls visit(distance, value) for each node.
  template <class Visit>
  void round_centre(const medium::Inclusion& part, Visit visit) {
    const Position centre{part.x + part.wander * random_.uniform(-1, 1),
                          part.y + part.wander * random_.uniform(-1, 1)};
    const Outline outline(part, random_);
    each_node([&](double x, double y, double& value) {
      visit(outline.distance({x * grid_.dx - centre.x, grid_.is_line() ? 0 : y * grid_.dy - centre.y}),
            value);
    });
  }

  // Both bases hold the constant function, so that stretching to a range adds no rank. This function and
  // plane_waves draw from a copy of the generator, so that every lattice samples the same function.
  Map low_rank(const SamplePoints& lattice, int rank, double period, int waves) const {
    Random random = random_;
    std::vector<std::vector<double>> along_x{std::vector(lattice.x.size(), 1.0)};
    std::vector<std::vector<double>> along_y{std::vector(lattice.y.size(), 1.0)};
    Map map(lattice.x.size() * lattice.y.size());
    for (int k = 1; k < rank; ++k) {
      along_x.push_back(Curve(random, period, waves)(lattice.x, grid_.dx));
      along_y.push_back(Curve(random, period, waves)(lattice.y, grid_.dy));
      add_outer_product(map, random.normal() / 2, along_x[k], along_y[0]);
      add_outer_product(map, random.normal() / 2, along_x[0], along_y[k]);
      add_outer_product(map, 1.0 / k, along_x[k], along_y[k]);
    }
    return map;
  }

  // Wavenumbers are log-uniform, and amplitudes fall as their inverse root: a Hurst exponent of 1/2.
  Map plane_waves(const SamplePoints& lattice, double shortest_period) const {
    constexpr int count = 200;
    Random random = random_;
    const auto cosines = [](std::vector<double> cells, double rate, double phase) {
      for (double& cell : cells) cell = std::cos(rate * cell + phase);
      return cells;
    };
    Map map(lattice.x.size() * lattice.y.size());
    const double ratio = std::max(extent() / shortest_period, 1.0);
    for (int k = 0; k < count; ++k) {
      const double period = shortest_period * std::pow(ratio, random.uniform());
      const double angle = random.uniform(0, two_pi), phase = random.uniform(0, two_pi);
      const double kx = two_pi / period * grid_.dx * (grid_.is_line() ? 1 : std::cos(angle));
      const double ky = two_pi / period * grid_.dy * std::sin(angle);
      for (const double quarter : {0.0, two_pi / 4}) {
        add_outer_product(map, std::sqrt(period), cosines(lattice.x, kx, phase + quarter),
                          cosines(lattice.y, ky, -quarter));
      }
    }
    return map;
  }

  const Grid& grid_;
  const SamplePoints& lattice_;
  Random random_;
  Map& map_;
  Sampler painted_so_far_;
};

Map painted(const Scene& scene, std::span<const medium::Part> parts, std::uint64_t first_stream,
            const SamplePoints& lattice) {
  Map map(lattice.x.size() * lattice.y.size());
  std::uint64_t stream = first_stream;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    stream = stream * 257 + 1;
    const auto so_far = [&](const SamplePoints& points) {
      return painted(scene, parts.first(k), first_stream, points);
    };
    std::visit(Painter(scene.grid, lattice, Random(scene.seed, stream), map, so_far), parts[k]);
  }
  return map;
}

}  // namespace

SamplePoints output_nodes(const Grid& grid) {
  SamplePoints nodes{std::vector<double>(grid.nx), std::vector<double>(grid.ny)};
  std::iota(nodes.x.begin(), nodes.x.end(), 0);
  std::iota(nodes.y.begin(), nodes.y.end(), 0);
  return nodes;
}

Map sample_medium(const Scene& scene, const std::string& name, SamplePoints lattice) {
  for (double& x : lattice.x) x = std::clamp<double>(x, 0, scene.grid.nx - 1);
  for (double& y : lattice.y) y = std::clamp<double>(y, 0, scene.grid.ny - 1);
  // The random stream depends on the name, so a coefficient keeps its map when others are added or removed.
  std::uint64_t stream = 0;
  for (const unsigned char letter : name) stream = stream * 257 + letter;
  return painted(scene, scene.media.at(name), stream, lattice);
}

}  // namespace sdpinn
