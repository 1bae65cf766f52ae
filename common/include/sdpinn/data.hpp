// What every part of sdpinn takes and returns. Arrays are row-major, and NaN means "not known".
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace sdpinn {

const char* version();

// Bad input or usage. The message names the file or option, the cause and the fix.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Thrown when a progress callback asks to stop.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A line has ny == 1, and its dy means nothing. A volume has nz > 1.
struct Grid {
  int nx = 0, ny = 1, nt = 0;
  double dx = 1, dy = 1, dt = 1;
  int nz = 1;
  double dz = 1;

  bool is_line() const { return ny == 1; }
  bool is_volume() const { return nz > 1; }
  std::size_t locations() const { return static_cast<std::size_t>(nx) * ny * nz; }
  std::size_t samples() const { return locations() * nt; }
  std::size_t location(int x, int y) const { return voxel(x, y, 0); }
  std::size_t voxel(int x, int y, int z) const { return (static_cast<std::size_t>(x) * ny + y) * nz + z; }
  std::size_t sample(int x, int y, int t) const { return location(x, y) * nt + t; }
  bool operator==(const Grid&) const = default;
};

// In a volume, nz follows ny.
using Map = std::vector<double>;          // [nx, ny]
using Maps = std::map<std::string, Map>;  // by the coefficient's name
using Field = std::vector<double>;        // [nx, ny, nt]

// In cycles per unit of time.
struct Band {
  double low = 0, high = 0;
};

// A steady wave as complex amplitudes, in either sign convention.
struct Phasor {
  double frequency = 0;                 // in cycles per unit of time; 0: RecoverOptions::frequency
  std::vector<std::complex<double>> u;  // [nx, ny]
};

// In the coordinates of the nodes. On a line, y means nothing.
struct Position {
  double x = 0, y = 0;
};

// Where a scan lies in a scanner's frame, as NIfTI states it.
struct Orientation {
  // Three rows of four, which take a node's (x, y, z, 1) to that frame, in the same unit of length.
  std::array<double, 12> to_world = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
  int space = 1;  // NIfTI's code for the frame: 1 is the scanner's own
};

// Where the nodes of a line or a plane lie on the Earth, or in a survey's own frame.
struct Georeference {
  // Two rows of three, which take a node's (x, y, 1) to that frame.
  std::array<double, 6> to_world = {1, 0, 0, 0, 1, 0};
  bool is_in_degrees = false;  // the frame is that of longitude and latitude
  // The attributes of the frame's CF grid mapping, such as "crs_wkt", if the file has one.
  std::map<std::string, std::string> grid_mapping = {};
};

// Where a wave came from, in the coordinates of the nodes.
struct SourcePlace {
  int recording = 0;  // the index of the recording or of the complex frame, from 0
  double x = 0, y = 0;
};

// The files that an observation or a result was made from. No function overwrites one of them with it.
struct InputFiles;

// All that a method may see. It has no place for the true maps.
struct Observation {
  Grid grid;
  Field u;
  Maps given;                      // known values of the coefficients; NaN elsewhere
  std::optional<Band> band;        // set once u has been band-passed
  std::optional<double> noise_sd;  // of u, where the band-pass has removed the floor that would show it
  // The networks and the paper's baselines use none of what follows. With phasors alone, grid.nt is 0.
  std::vector<Field> more_recordings = {};  // of the same medium, each like u
  std::vector<Phasor> phasors = {};
  std::vector<double> x = {}, y = {};  // the nodes' coordinates; empty: from 0, in steps of dx and dy
  // Scattered sensors. If there are any, the recordings and phasors run over them, and the grid is that of
  // the maps.
  std::vector<Position> positions = {};
  // For sensors on a grid: 1 on the object and 0 off it, where no data are used and the maps are NaN.
  Map mask = {};                                 // empty: the object fills the grid
  std::string length_unit = {}, time_unit = {};  // such as "mm" and "s"; empty: not stated
  // 2 or 3 for a vector field: so many consecutive recordings or phasors are its components along x, y and z.
  int components = 1;
  std::vector<double> z = {};  // as x and y, in a volume
  std::optional<Orientation> orientation = {};
  std::shared_ptr<const InputFiles> inputs = {};
  std::optional<Georeference> georeference = {};
  std::vector<SourcePlace> known_sources = {};  // as the user or the file's headers state them
  // Labels, shaped like the mask: a whole number that names each node's region, or 0. No fit uses them.
  Map regions = {};
};

struct Dataset {
  Observation observation;
  Maps truth;                                  // for scoring only
  std::optional<double> truth_frequency = {};  // where a dispersive medium's true maps hold
  // A simulated scene's true sources, with a line source as a row of points. No method sees them unless asked
  // to.
  std::vector<SourcePlace> sources = {};
};

using Settings = std::map<std::string, std::string>;

struct LossHistory {
  std::vector<double> steps;
  std::map<std::string, std::vector<double>> losses;  // each as long as `steps`
};

// The phase speed in the median medium at each frequency, and one standard deviation of it.
struct DispersionCurve {
  std::vector<double> frequency, speed, sigma;
  std::vector<double> group_speed = {};  // empty: the band is too narrow to give it
};

// The phase speed at each place in each band, with no law assumed. It is NaN where the band holds no wave.
struct LocalDispersion {
  std::vector<double> frequency;
  std::vector<Map> speed, sigma;
};

// An anomaly: a region in which a result's leading map (its medium's quantity, or else the speed) stands out.
struct Feature {
  Position centre;
  double area = 0;              // on a line its length, and in a volume its volume
  double value = 0, sigma = 0;  // at its core
  double surroundings = 0;      // the value that the rest of the map would suggest there
  double significance = 0;      // by how many sigma it departs from that
  double centre_z = 0;          // in a volume
  int bound = 0;  // if it is too small to resolve: 1 where `value` is only a lower bound, and -1 an upper one
};

// A result within one of the observation's regions.
struct Region {
  std::int64_t label = 0;
  double area = 0;             // as a feature's
  double supported_share = 0;  // the share that the data constrain. The values are of it alone, or NaN.
  std::map<std::string, double> values = {}, sigma = {};  // the mean of each map, and of "speed"
};

// Asks for a map of a physical quantity, such as a plate's thickness. Lengths and times are then metres and
// seconds, unless the observation states its units.
struct MediumOptions {
  std::string kind = {};  // "plate", "water", "tissue", or the path of a CSV file with a law; empty: none
  // A plate takes a material or its speeds, or its undamaged thickness for calibration, or both.
  std::string material = {};
  std::string bulk_speeds = {};  // "CL:CS"
  std::optional<double> thickness = {};
  std::string mode = "auto";  // or "A0" or "S0"
  double density = 1000;      // of tissue or of water
};

// The verdict, for scripts.
enum class Status {
  unknown,           // the method does not judge
  explained,         // with the maps that were found, the equation explains the data
  partly_explained,  // not everywhere, or not down to the noise: sigma may be too small
  unexplained,       // the maps may be wrong
  undetermined,      // the data determine no map
};

// The method that a result's maps come from.
enum class MapSource { unknown, network, spectral, waveform, direct };

struct WeightMatrix {
  int rows = 0, columns = 0;
  std::vector<float> values;
};

// A trained network. A layer is [inputs + 1, outputs], with its bias as the last row; the last has no
// activation.
struct Network {
  std::string activation;  // "tanh", "sine", or "gelu" in its approximation by tanh
  // The inputs are x, y and t; a line has no y. If there are time layers, t goes through those instead, and
  // the field is the dot product of the two networks' outputs.
  std::vector<WeightMatrix> layers = {}, time_layers = {};
  // Each input is its offset plus its scale times the coordinate, with t counted from the observation's first
  // frame.
  std::vector<double> input_offsets = {}, input_scales = {};
  double field_zero = 0, field_unit = 1;  // u = field_zero + field_unit * output

  // "low-rank": two factors for each map, [nx, rank] and [ny, rank]. "full": the maps. "network": the layers
  // of a tanh network of x and y, each from -1 to 1.
  std::string map_form = {};
  std::vector<WeightMatrix> map_weights = {};
  std::vector<std::string> map_names = {};
  std::vector<double> map_units = {};     // the factor from each map here to the observation's units
  std::map<int, Maps> earlier_maps = {};  // after so many steps, in the observation's units
};

struct Recovery {
  std::string method;
  Grid grid;  // of `u`: its frame k is the observation's frame first_frame + k * frame_step
  int first_frame = 0, frame_step = 1;
  Maps maps;                           // in the observation's units
  Maps sigma;                          // one standard deviation, where the method gives it
  std::map<std::string, Maps> stages;  // the maps that earlier stages gave
  Field u;                             // the reconstructed field; may be empty
  LossHistory history;
  Settings options;   // every option, as resolved
  Settings findings;  // what the method measured or chose: noise level, stencil, convergence, ...
  std::string verdict;
  std::vector<std::string> warnings;
  std::uint64_t seed = 0;
  Status status = Status::unknown;
  std::vector<double> x = {}, y = {};  // the nodes' coordinates
  // These are empty unless the spectral fit has run.
  DispersionCurve dispersion = {};
  Maps sensors = {};  // "gain", "delay", "faulty" (0 or 1), and perhaps "shift_x" and "shift_y"
  Map slack = {};     // the equation's residual, as a share of its largest term
  MapSource source = MapSource::unknown;
  // From 0 to 1: how far the maps at a place come from the data there, and not from its neighbours through
  // the prior. Empty: the method does not judge this.
  Map support = {};
  std::string quantity = {};  // the name of the map that a medium has added, such as "thickness"
  Map bound = {};             // 1 where `quantity` is only a lower bound, and -1 an upper one; empty: nowhere
  Settings units = {};        // those that are known, by the name of a map, or of "x" or "t"
  std::vector<Feature> features = {};  // of `quantity`, or else of the speed; the strongest first
  LocalDispersion local_dispersion = {};
  std::vector<DispersionCurve> other_modes = {};  // they have no sigma
  std::vector<double> z = {};                     // as x and y, in a volume
  std::optional<Orientation> orientation = {};    // the observation's
  std::shared_ptr<const InputFiles> inputs = {};
  std::optional<Georeference> georeference = {};  // the observation's
  std::vector<SourcePlace> sources = {};          // those that a fit of few sensors found or was given
  std::vector<Region> regions = {};               // by rising label
  std::optional<Network> network = {};            // if the maps are a network's, and the scan was one tile
};

struct Progress {
  std::string stage;
  int done = 0, total = 0;
  std::vector<std::pair<std::string, double>> losses;
};

// Return false to stop the work, which then throws Interrupted.
using ProgressCallback = std::function<bool(const Progress&)>;

struct Score {
  double rmse = 0;            // NaN when no location was scored
  double truth_sd = 0;        // of the whole true map
  std::size_t scored = 0;     // locations without a given value where the estimate has one
  std::size_t not_given = 0;  // locations without a given value
};

// RMSE over the locations without given coefficients, as in the paper, for each map that has a truth.
std::map<std::string, Score> score(const Maps& estimate, const Dataset& dataset);

}  // namespace sdpinn
