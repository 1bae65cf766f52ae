// Synthetic recordings: a scene is simulated into a complete, clean dataset, which is then observed with
// noise and gaps. The "region" is the rectangle that the output nodes span. Positions are in the grid's
// units, with the output node (0, 0) at the origin. A grid that is a line ignores every y.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "sdpinn/data.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {
namespace medium {

struct Constant {
  double value = 0;
};

// A rectangle, its edges included. Infinite bounds are allowed.
struct Block {
  std::array<double, 2> x{}, y{};
  double value = 0;
};

struct Inclusion {
  double x = 0, y = 0, radius = 0;
  double value = 0;
  double wander = 0;     // the seed moves its centre by up to this along each axis
  double aspect = 1;     // makes it an ellipse of the same area, with this ratio of its axes
  double angle = 0;      // of the axis that `aspect` stretches, in degrees
  double roughness = 0;  // the RMS of a random change of the radius with the direction, as a share of it
};

// Layers that follow one another along x.
struct Layers {
  std::vector<double> values;
  std::vector<double> interfaces;  // their x at the middle of the y axis; empty: evenly spaced
  double dip = 0;                  // in degrees
  double roughness = 0;            // the interfaces' random RMS displacement
};

// A smooth random map of exactly this matrix rank. It runs from low to high over the output nodes.
struct Smooth {
  double low = 0, high = 0;
  int rank = 3;
  double length = 0;  // the shortest period in it; 0: three quarters of the region
};

// A random map with a power-law spectrum, not of low rank. It runs from low to high over the output nodes.
struct Rough {
  double low = 0, high = 0;
  double length = 0;  // the shortest period in it; 0: five cells
};

// Values on nodes that span the region. Where a value is NaN, the earlier parts show through.
struct Sampled {
  Map values;
  bool nearest = false;  // interpolates by the nearest node; otherwise bilinearly
  int nx = 0, ny = 0;    // 0: those of the output
};

// A smooth hollow or mound. It has `value` at its centre, and blends into the earlier parts at its radius.
struct Pit : Inclusion {};

// A linear ramp along x from one value to the other, which is constant beyond its ends.
struct Slope {
  std::array<double, 2> x{}, values{};
};

// Multiplies the earlier parts by the exponential of a stationary Gaussian random field.
struct RandomField {
  double deviation = 0;                   // the standard deviation of the logarithm
  double length = 0, length_y = 0;        // correlation lengths; length_y = 0: the same as along x
  std::optional<double> smoothness = {};  // of a Matern covariance; empty: a Gaussian covariance
};

struct Polygon {
  std::vector<Position> corners;
  double value = 0;
};

// A straight fault. To its left, all the earlier parts are displaced along it by `slip`.
struct Fault {
  double x = 0, y = 0, angle = 0;  // a point on it, and its direction from the x axis in degrees
  double slip = 0;
};

using Part = std::variant<Constant, Block, Inclusion, Layers, Smooth, Rough, Sampled, Pit, Slope, RandomField,
                          Polygon, Fault>;

}  // namespace medium

// Each part is painted over those before it.
using Medium = std::vector<medium::Part>;

// A sea is a line that sends out steady waves of random phases and directions, round a peak frequency.
enum class SourceKind { tone, chirp, ricker, pulse, sea, wavelet };

// A Gaussian spot, inside or outside the region. A pulse is an initial value; the others force the equation.
struct Source {
  SourceKind kind = SourceKind::tone;
  double x = 0, y = 0;
  double amplitude = 1;
  double frequency = 0;      // of a tone, at a chirp's start, or at a Ricker wavelet's peak
  double end_frequency = 0;  // of a chirp
  double delay = 0;          // before it starts
  double duration = 0;       // of a tone or a chirp; 0: until the last frame
  double width = 0;          // the spot's standard deviation; 0: half a cell, or two cells for a pulse

  std::optional<Position> end = {};  // makes it a line, from x and y to here
  int shot = 1;                      // the sources of one shot act together, and each shot is a recording
  double direction = 0;              // a sea's mean direction from the x axis, in radians
  double spread = 0.3;               // the RMS of its waves' directions about that mean
  // A wavelet's samples, and the time between them. For a wavelet, `frequency` is the peak of its spectrum,
  // and there is little energy above `end_frequency`.
  std::vector<double> samples = {};
  double sample_step = 0;
};

enum class Fidelity {
  paper,  // the 5-point scheme on the output grid
  fine,   // a high-order scheme on a finer grid, close to the continuous equation
};

enum class Boundary { absorbing, fixed, free };

struct Solver {
  Fidelity fidelity = Fidelity::fine;
  int refine = 0;    // solver cells per output cell at fine fidelity; 0: chosen
  int order = 8;     // in space, at fine fidelity: 2, 4, 6 or 8
  int substeps = 0;  // solver steps per frame, at least; more are taken where stability needs them
  Boundary boundary = Boundary::absorbing;
  std::optional<int> margin;  // output cells from the region to the boundary; empty: enough for the sources
  // At the lowest x, the highest x, the lowest y and the highest y. An empty one is `boundary`.
  std::array<std::optional<Boundary>, 4> sides = {};
  // For the wave equation: media and sources are low-passed to the solver grid's Nyquist wavenumber, which
  // allows a far coarser grid.
  bool band_limited = false;
  int layer = 16;                 // solver cells in the wave equation's absorbing layer
  double steps_per_period = 100;  // at fine fidelity, at least; at 100, leapfrog's error in c2 is 0.03%
};

// Physical models that an Equation cannot express. Each may also have the damping map `alpha`.
enum class Model {
  laplacian,   // u_tt + alpha u_t = c2 laplacian(u)
  divergence,  // density (u_tt + alpha u_t) = div(density c2 grad u); the map `density` is optional
  plate,       // Kirchhoff's thin plate, with the map `thickness`
  elastic,     // a plate in three dimensions, flat on the side that is seen, with the map `thickness`
  mild_slope,  // Berkhoff's water waves, in metres and seconds, with the map `depth` and no `alpha`
};

struct Physics {
  Model model = Model::laplacian;
  double viscosity = 0;                  // the Kelvin-Voigt time: the stress is that of u + viscosity * u_t
  double anisotropy = 1;                 // c2 along `angle`, over c2 across it
  double angle = 0;                      // in radians
  double plate_speed = 0;                // sqrt(E / (density (1 - poisson^2)))
  double poisson = 0.3;                  // a plate's Poisson ratio
  std::optional<double> frequency = {};  // at which the true maps hold; empty: that of the first source
  double second_speed = 0;               // of a second mode that is added to the field; 0: none
  double second_share = 0.5;             // the second mode's RMS over the first's
  bool steady = false;                   // complex frames at the sources' frequencies, in place of a record
  double pressure_speed = 0, shear_speed = 0;  // of an elastic plate
  bool symmetric = false;                      // the sources excite the Lamb mode S0; otherwise A0
  bool shows_slope = false;                    // the field is the water's slope along x, as a camera sees it
  // In divergence form the field is a pressure: u_tt + alpha u_t = density c2 div(grad u / density).
  bool is_pressure = false;
};

namespace body {

using Point = std::array<double, 3>;  // or a direction

// The seed draws a value between the two ends, which may be equal.
struct Range {
  double low = 0, high = 0;
};

enum class Shape { ellipsoid, rounded, box };  // a rounded box lies between the other two

// A ball, or a cylinder that runs through the whole body.
struct Inclusion {
  Range radius, storage_modulus;
  std::optional<Point> centre = {};  // empty: the seed finds a place in the body, clear of those before it
  bool is_cylinder = false;
  std::optional<Point> axis = {};       // of a cylinder; empty: the seed draws it
  std::optional<Range> viscosity = {};  // in Pa s; empty: as the body's
};

// An actuator that shakes a Gaussian patch of the surface, at all frequencies.
struct Driver {
  std::optional<Point> centre = {};     // the patch lies on the nearest surface; empty: the seed draws it
  std::optional<Point> direction = {};  // of the force; empty: the seed draws it
  std::optional<Point> width = {};      // its standard deviations; empty: a sixth of the body's length
};

}  // namespace body

// A soft solid in air, in SI units. Its shear modulus is of Kelvin-Voigt type: the storage modulus, plus i
// omega (viscosity + time_constant * storage modulus). The field is three complex frames a frequency.
struct Body {
  std::vector<double> frequencies;
  body::Range storage_modulus;
  body::Range viscosity = {}, time_constant = {};
  double variation = 0;  // the RMS of a smooth, random change of the storage modulus, as a share of it
  body::Shape shape = body::Shape::ellipsoid;
  int air = 0;  // voxels between the body and each face of the grid
  std::vector<body::Inclusion> inclusions = {};
  std::vector<body::Driver> drivers = {};
  double density = 1000;
  double speed_ratio = 10;               // of the compression wave to the shear wave, outside the inclusions
  std::optional<double> frequency = {};  // at which the true maps hold; empty: the middle one
};

struct Scene {
  Grid grid;
  int first_frame = 0;  // the frames before it are simulated and not kept
  Equation equation = load_equation("wave");
  std::map<std::string, Medium> media;  // one for each of the equation's terms, by name
  std::vector<Source> sources;
  Solver solver;
  std::optional<double> peak;           // scales the field to this largest magnitude
  std::uint64_t seed = 1;               // draws the random media
  std::optional<Physics> physics = {};  // replaces the equation; the truth is then the squared phase speed
  std::optional<Body> body = {};        // fills a volume, and replaces the equation, media and sources
  std::shared_ptr<const InputFiles> inputs = {};
  std::string length_unit = {}, time_unit = {};  // for the dataset; empty: not stated
};

// Reads a TOML scene, and the files that it names: from `data_folder` if they are there, else from beside the
// scene. Throws InputError.
Scene load_scene(const std::filesystem::path& path, const std::filesystem::path& data_folder = {});
// As load_scene, with another seed. A file's ranges are drawn as it is read, so a later change of Scene::seed
// does not redraw them.
Scene load_seeded_scene(const std::filesystem::path& path, std::uint64_t seed,
                        const std::filesystem::path& data_folder = {});

// What the solver did, for the user to check.
struct SimulationNotes {
  std::string summary;
  std::vector<std::string> warnings;
};

// The field at every node and frame, and the true maps. Throws InputError for a scene that cannot be run.
Dataset simulate(const Scene& scene, const ProgressCallback& progress = {}, SimulationNotes* notes = nullptr);

// What an instrument does to a recording. Sizes are shares of the field's standard deviation, and 0 is none.
struct Flaws {
  double gains = 0;      // the RMS error of each sensor's gain
  double timing = 0;     // the RMS error of its timing, in periods of the dominant frequency
  double misplaced = 0;  // the RMS error of its place along each axis, in cells
  double spikes = 0;     // the share of the samples that are spikes
  double faulty = 0;     // the share of the traces that are mostly noise
  double drift = 0;      // each trace's random walk
  double hum = 0;        // a tone that all sensors share
  double coloured = 0;   // noise whose power falls as 1 / f
  double clip = 0;       // the share of the peak at which samples saturate
  // Disturbances from the surroundings and from a camera.
  double bulk = 0;      // the whole object moves and rocks with the wave's source
  double passing = 0;   // the height of a spot that crosses the scan
  double glints = 0;    // the share of the samples in short, bright patches
  double flicker = 0;   // the RMS change of the gain and of the level from frame to frame
  double frozen = 0;    // the share of the frames that repeat the one before, in three runs
  double smooth = 0;    // noise that is smooth in space
  double air = 0;       // the share of the nodes that lie round the object and hold loud noise
  double repeated = 0;  // the share of the nodes along x, at the far end, where each pixel is there twice
  double shading = 0;   // the RMS of the logarithm of a gain that is smooth in space
  double dropped = 0;   // the share of the frames that are lost, so that the later ones come early
  int surprises = 0;    // the number of further flaws whose kinds and sizes the seed draws
  // Artefacts of an MR scanner.
  double slice_jumps = 0;    // the RMS of a phase that each slice of a volume gains, in radians
  double slice_offsets = 0;  // the size of a uniform motion that each slice gains
  double unmasked = 0;       // noise of this size replaces the data off the mask, and the mask is withheld

  bool operator==(const Flaws&) const = default;
};

struct ObserveOptions {
  double noise = 0;                // its standard deviation, as a share of the field's
  double measured = 1;             // the share of locations measured, among those without given coefficients
  std::string given = "none";      // rbd, edges, diagonal, grid, random or none
  std::vector<std::string> holes;  // "X0:X1,Y0:Y1", a range an axis: nodes, 0-based, the ends excluded
  std::uint64_t seed = 1;
  int scatter = 0;  // this many sensors at random places, in place of the grid's
  Flaws flaws = {};
  // "grid:N", "rim:N", "ring:N", "line:N", "random:N" or a CSV file. Empty: every node.
  std::string sensors = {};
};

// Adds flaws and noise, removes traces and gives some of the true coefficients. Given locations are always
// measured, except within a hole. Throws InputError.
Dataset observe(const Dataset& dataset, const ObserveOptions& options);

}  // namespace sdpinn
