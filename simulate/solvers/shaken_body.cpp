#include "simulate/solvers/shaken_body.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "simulate/scene/drawn_body.hpp"
#include "simulate/solvers/steady_solid.hpp"

namespace sdpinn {
namespace {

constexpr int usual_refinement = 2;
constexpr double most_solver_voxels = 5e7;  // each takes about 100 bytes
// With fewer solver voxels to a wavelength, a wave along an axis is over 1.6% too slow.
constexpr double fewest_solver_points = 10;
constexpr double faintest_push = 1e-4;  // a force below this share of a driver's peak is dropped

// The solver's voxels, which divide the output's evenly.
class FineVoxels {
 public:
  explicit FineVoxels(const Scene& scene) : output_(scene.grid) {
    const std::array counts{output_.nx, output_.ny, output_.nz};
    const body::Point sides{output_.dx, output_.dy, output_.dz};
    const int refine = scene.solver.refine > 0 ? scene.solver.refine : usual_refinement;
    double voxels = 1;
    for (int axis = 0; axis < 3; ++axis) {
      // The solver's voxels are as near to cubes as possible.
      const double parts = std::round(refine * sides[axis] / std::ranges::min(sides));
      voxels *= parts * counts[axis];
      if (voxels > most_solver_voxels)
        throw InputError(fmt::format(
            "the solver would have more than {:.0e} voxels; lower solver.refine, or shrink the grid",
            most_solver_voxels));
      parts_[axis] = static_cast<int>(parts);
      grid_.count[axis] = parts_[axis] * counts[axis];
      grid_.side[axis] = sides[axis] / parts;
    }
  }

  const VoxelGrid& grid() const { return grid_; }
  const Grid& output() const { return output_; }
  int in_each() const { return parts_[0] * parts_[1] * parts_[2]; }

  // Calls visit(index, its centre, the output voxel that it lies in).
  template <class Visit>
  void for_each(const Visit& visit) const {
    const auto centre = [&](int axis, int i) { return (i - (parts_[axis] - 1) / 2.0) * grid_.side[axis]; };
    for (int x = 0; x < grid_.count[0]; ++x) {
      for (int z = 0; z < grid_.count[2]; ++z) {
        const std::ptrdiff_t row = grid_.index(x, 0, z);
        for (int y = 0; y < grid_.count[1]; ++y)
          visit(row + y, body::Point{centre(0, x), centre(1, y), centre(2, z)},
                output_.voxel(x / parts_[0], y / parts_[1], z / parts_[2]));
      }
    }
  }

 private:
  Grid output_;
  std::array<int, 3> parts_{};
  VoxelGrid grid_;
};

SolidMedium solid_of(const Body& body, const DrawnBody& drawn, const FineVoxels& voxels) {
  const VoxelValues none(voxels.grid().size());
  SolidMedium medium{none, none, none, {}, none};
  const double lambda = (body.speed_ratio * body.speed_ratio - 2) * drawn.background().storage_modulus;
  voxels.for_each([&](std::ptrdiff_t i, const body::Point& place, std::size_t) {
    if (!drawn.contains(place)) return;
    const Material material = drawn.material_at(place);
    medium.filling[i] = 1;
    medium.lambda[i] = static_cast<float>(lambda / body.density);
    medium.mu[i] = static_cast<float>(material.storage_modulus / body.density);
    medium.viscosity[i] = static_cast<float>(material.viscosity / body.density);
  });
  return medium;
}

// A driver acts on the body's outermost voxels, so no force acts under its skin.
void add_pushes(const DrawnDriver& driver, const FineVoxels& voxels, const VoxelValues& filling,
                std::vector<Push>& pushes) {
  const std::array strides{voxels.grid().stride(0), voxels.grid().stride(1), voxels.grid().stride(2)};
  std::vector<std::pair<double, std::ptrdiff_t>> skin;  // with the squared distance in widths
  voxels.for_each([&](std::ptrdiff_t i, const body::Point& place, std::size_t) {
    const auto meets_air = [&](std::ptrdiff_t step) { return filling[i - step] * filling[i + step] == 0; };
    if (filling[i] == 0 || std::ranges::none_of(strides, meets_air)) return;
    double squares = 0;
    for (int axis = 0; axis < 3; ++axis)
      squares += std::pow((place[axis] - driver.centre[axis]) / driver.width[axis], 2);
    skin.emplace_back(squares, i);
  });
  const double nearest = std::ranges::min(skin).first;
  for (const auto& [squares, i] : skin) {
    const double weight = std::exp((nearest - squares) / 2);
    for (int axis = 0; axis < 3 && weight > faintest_push; ++axis) {
      for (const std::ptrdiff_t face : {i - strides[axis], i}) {
        if (filling[face] * filling[face + strides[axis]] > 0)
          pushes.push_back({axis, face, weight * driver.direction[axis]});
      }
    }
  }
}

// The mean displacement over each output voxel. Air counts as being at rest.
std::vector<std::array<double, 3>> mean_motion(const ElasticSolid& solid, const FineVoxels& voxels,
                                               const VoxelValues& filling) {
  const std::array strides{voxels.grid().stride(0), voxels.grid().stride(1), voxels.grid().stride(2)};
  std::vector<std::array<double, 3>> motion(voxels.output().locations());
  voxels.for_each([&](std::ptrdiff_t i, const body::Point&, std::size_t voxel) {
    for (int axis = 0; axis < 3 && filling[i] > 0; ++axis) {
      const VoxelValues& u = solid.displacement(axis);
      motion[voxel][axis] += (u[i - strides[axis]] + u[i]) / (2.0 * voxels.in_each());
    }
  });
  return motion;
}

// The mask marks the voxels that the body fills completely, and the true maps are their mean moduli.
void add_truth(const Body& body, const FineVoxels& voxels, const SolidMedium& medium, Dataset& dataset) {
  std::vector<double> sorted = body.frequencies;
  std::ranges::sort(sorted);
  dataset.truth_frequency = body.frequency.value_or(sorted[(sorted.size() - 1) / 2]);
  const double omega = 2 * std::numbers::pi * *dataset.truth_frequency,
               each = body.density / voxels.in_each();
  Map& mask = dataset.observation.mask = Map(voxels.output().locations(), 1);
  std::vector<std::complex<double>> moduli(mask.size());
  voxels.for_each([&](std::ptrdiff_t i, const body::Point&, std::size_t voxel) {
    moduli[voxel] += each * std::complex<double>(medium.mu[i], omega * medium.viscosity[i]);
    mask[voxel] *= medium.filling[i];
  });
  if (std::ranges::max(mask) == 0) throw InputError("the body fills no whole voxel; enlarge the grid");
  for (std::size_t i = 0; i < mask.size(); ++i) {
    const std::complex<double> modulus = mask[i] > 0 ? moduli[i] : std::complex<double>(NAN, NAN);
    dataset.truth["storage_modulus"].push_back(modulus.real());
    dataset.truth["loss_modulus"].push_back(modulus.imag());
    dataset.truth["c2"].push_back(2 * std::norm(modulus) /
                                  (body.density * (std::abs(modulus) + modulus.real())));
  }
}

// Each frequency gets an RMS of 1 in the mask, as an operator would set the driver's strength for each.
void add_frames(const Scene& scene, const SteadyMotion& motion, Observation& observation) {
  const Map& mask = observation.mask;
  double peak = 0;
  for (std::size_t k = 0; k < motion.frames.size(); ++k) {
    double squares = 0, count = 0;
    for (std::size_t i = 0; i < mask.size(); ++i) {
      for (const std::complex<double>& value : motion.frames[k][i]) squares += mask[i] * std::norm(value);
      count += 3 * mask[i];
    }
    if (!std::isnormal(squares))
      throw InputError("the body does not move; check that all values are in SI units");
    for (int axis = 0; axis < 3; ++axis) {
      Phasor& phasor = observation.phasors.emplace_back(Phasor{scene.body->frequencies[k], {}});
      for (const auto& u : motion.frames[k])
        peak = std::max(peak, std::abs(phasor.u.emplace_back(u[axis] / std::sqrt(squares / count))));
    }
  }
  for (Phasor& phasor : observation.phasors) {
    for (std::complex<double>& value : phasor.u) value *= scene.peak.value_or(peak) / peak;
  }
}

SimulationNotes notes_on(const Body& body, const DrawnBody& drawn, const FineVoxels& voxels,
                         const SteadyMotion& motion, const Dataset& dataset) {
  double least_c2 = INFINITY;
  for (const double c2 : dataset.truth.at("c2")) least_c2 = std::fmin(least_c2, c2);
  const Grid& grid = voxels.output();
  const double wavelength = std::sqrt(least_c2) / std::ranges::max(body.frequencies),
               in_voxels = wavelength / std::max({grid.dx, grid.dy, grid.dz}),
               points = wavelength / std::ranges::max(voxels.grid().side);
  SimulationNotes notes;
  notes.summary = fmt::format("solver: {} voxels, {} steps; the shortest wavelength is {:.3g} output voxels",
                              fmt::join(voxels.grid().count, " x "), motion.steps, in_voxels);
  for (const DrawnInclusion& part : drawn.inclusions()) {
    notes.summary += fmt::format("\na {} of {:.4g} Pa and radius {:.3g} at ({:.3g})",
                                 part.is_cylinder() ? "cylinder" : "ball", part.storage_modulus, part.radius,
                                 fmt::join(part.centre, ", "));
  }
  if (points < fewest_solver_points)
    notes.warnings.push_back(fmt::format(
        "the shortest wavelength has {:.3g} solver points and the scheme needs {}, so short waves "
        "travel too slowly; raise solver.refine",
        points, fewest_solver_points));
  if (in_voxels < 2)
    notes.warnings.emplace_back("the shortest wavelength is under two output voxels: the output is aliased");
  if (!motion.has_settled)
    notes.warnings.emplace_back(
        "the body still rang when the run ended, so the frames are not quite steady; raise its viscosity");
  return notes;
}

}  // namespace

Dataset shake_body(const Scene& scene, const ProgressCallback& progress, SimulationNotes* notes) {
  const Body& body = *scene.body;
  const DrawnBody drawn(scene);
  const FineVoxels voxels(scene);
  SolidMedium medium = solid_of(body, drawn, voxels);
  Dataset dataset;
  Observation& observation = dataset.observation;
  observation.grid = scene.grid;
  observation.grid.nt = 0;
  observation.components = 3;
  observation.length_unit = "m";
  observation.time_unit = "s";
  add_truth(body, voxels, medium, dataset);

  const VoxelValues filling = medium.filling;
  Shaking shaking{
      {}, body.frequencies, [&](const ElasticSolid& solid) { return mean_motion(solid, voxels, filling); }};
  for (const DrawnDriver& driver : drawn.drivers()) add_pushes(driver, voxels, filling, shaking.pushes);
  const SteadyMotion motion = steady_motion(voxels.grid(), std::move(medium), shaking, progress);
  add_frames(scene, motion, observation);
  if (notes != nullptr) *notes = notes_on(body, drawn, voxels, motion, dataset);
  return dataset;
}

}  // namespace sdpinn
