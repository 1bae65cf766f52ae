// SD-PINN (Liu and Gerstoft, arXiv:2310.10970) and its two extensions: from an observation to maps.
// An empty optional, or "auto", leaves the choice to the method; the result records what it chose.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct NetworkOptions {
  std::optional<int> width, depth;  // of the hidden layers
  std::optional<int> modes;         // separable: the number of products f(x, y) g(t)
  std::string init = "tuned";       // or "he", the paper's initial values
  bool scaling = true;              // false: the recording's own units, and the field in [-1, 1]
  std::string activation = "tanh";  // paper: or "sine" or "gelu"
  std::string maps = "low-rank";    // or "full", or "network" for a second network of x and y
};

struct TrainingOptions {
  std::optional<int> steps;
  std::string optimiser = "soap";   // or "adam"
  std::string schedule = "cosine";  // or "inverse", the authors'
  std::optional<double> rate;
  double factor_rate = 0.04;
  int collocation_batch = 256;  // paper: points per step, at random times
  int sweep_frames = 0;         // paper: if positive, take this many whole frames per step, in turn
  int data_batch = 640;         // paper: measurements per step; 0: all
  std::string start = {};       // the path of an earlier result, whose network this one starts from
  // paper: train with recover/pinn/reference.cpp, wholly on the device and with Adam.
  bool reference = false;
};

struct LossOptions {
  std::optional<double> equation_weight;
  std::optional<double> ramp;  // the share of the steps over which the equation's weight comes in
  double given_weight = 0.05, sign_weight = 0.1;
  double smoothing = 1;            // separable: multiplies the penalties on rough maps
  std::string reduction = "mean";  // or "authors": half mean squares, and sums for the given and sign losses
  double data_weight = 1;          // paper
};

// prior and prior_scale take one value for every coefficient, or a list such as "alpha=blocky,c2=smooth".
struct RefinementOptions {
  std::optional<double> noise_sd;    // in the field's units
  std::optional<int> stencil;        // the order in space: 2 (the 5-point one), 4, 6 or 8
  std::optional<int> substeps;       // per frame, at least
  std::string prior = "auto";        // blocky, rounded, smooth or very-smooth
  std::string prior_scale = "auto";  // the roughness that the prior expects; smaller is stronger
  int iterations = 150;              // of the longest fits; the trial fits take a share of that number
  double left_out = 0.1;             // the share of sensors that are held out to validate the fit
};

struct RecoverOptions {
  std::string method = "refined";  // paper, separable, direct, spectral, waveform or refined
  std::string equation = "wave";   // see load_equation
  std::string rank = "auto";       // "5" for every coefficient, or "alpha=2,c2=3"
  std::uint64_t seed = 1;
  int threads = 0;             // 0: all cores
  std::string device = "cpu";  // the tuned path; "torch-cpu" and "cuda" train through LibTorch's autograd
  bool condense = true;        // decimate and window long or mostly silent records
  std::optional<int> tile;     // the most nodes along a tile's side

  NetworkOptions network;
  TrainingOptions training;
  LossOptions loss;
  RefinementOptions refinement;

  // In cycles per unit of time. For phasors that state no frequency, it is theirs. Otherwise it is the
  // frequency at which a dispersive medium's maps hold, by default the dominant one.
  std::optional<double> frequency = {};
  bool anisotropic =
      false;  // also fit an ellipse of speeds; c2 is then the geometric mean of its axes' values
  MediumOptions medium = {};
};

// Processes that share a large scan's tiles through the checkpoint folder. Each gets the whole result.
struct Team {
  int rank = 0, size = 1;
  std::function<bool(bool)> all;  // a barrier; true if every process passed true
  // Gives every process the bytes of the rank `from`. Without it, each process fits a volume alone.
  std::function<void(std::span<std::byte>, int from)> broadcast = {};
};

// How a run is watched, kept and shared. Nothing here changes its result.
struct RunControl {
  ProgressCallback progress;         // called by one thread at a time, not always the caller's
  std::filesystem::path checkpoint;  // a folder; empty: keep none
  bool resume = false;
  Team team;
  // Gets the direct fit's result while the slower stages of a large scan are still to come.
  std::function<void(const Recovery&)> first_look = {};
};

// Throws InputError for bad options or data, Interrupted when asked to stop, and std::runtime_error when
// training diverges. The same input, options and thread count give the same result.
Recovery recover(const Observation& observation, const RecoverOptions& options = {},
                 const RunControl& control = {});

}  // namespace sdpinn
