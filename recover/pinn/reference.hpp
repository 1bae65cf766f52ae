// SD-PINN (Liu and Gerstoft, arXiv:2310.10970) on LibTorch's modules, autograd and Adam, to be read and
// changed. reference.cpp has the whole method, and needs nothing but LibTorch. This header has the plain
// types in which its caller passes the problem.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace sdpinn::reference {

// Row-major numbers in the caller's memory.
struct Array {
  float* values = nullptr;
  std::int64_t rows = 0, columns = 0;
};

// The residual of the equation (6) is the sum of these terms: factor * coefficient * a derivative of u.
struct Term {
  int coefficient = -1;  // an index into the maps; -1: the left side, which has no coefficient
  float factor = 1;
  std::vector<int> axes;  // the inputs by which u is differentiated, in turn
};

struct Coefficient {
  Array given;   // [nx, ny]; NaN: not known
  int sign = 0;  // the sign that (16) enforces; 0: any
};

struct Task {
  std::string device = "cpu", activation = "tanh";
  std::vector<Term> terms = {};
  std::vector<Coefficient> coefficients = {};
  Array stretch = {};     // [1, inputs]: d(input) / d(coordinate)
  bool has_sums = false;  // the given and sign losses are sums, and not means
};

// The parameters, and Adam's two moments of each. The parameters are the layers, each [inputs + 1, outputs]
// with the bias last, and then each map's two factors (9).
struct State {
  int step = 0, layers = 0;
  std::vector<Array> values = {}, means = {}, squares = {};
};

struct Batch {
  Array collocation;               // [points, inputs]
  const int* locations = nullptr;  // each collocation point's index in the maps
  Array data_points, data;
  bool is_paired = false;      // only the difference of each two measurements counts
  bool has_same_data = false;  // as the batch before
};

// The four losses in (10), or their weights.
struct Losses {
  double data = 0, equation = 0, given = 0, sign = 0;
};

class Trainer {
 public:
  virtual ~Trainer() = default;

  // Returns the losses before the step.
  virtual Losses step(const Batch& batch, const Losses& weights, double network_rate, double factor_rate) = 0;
  // The parameters and the moments stay on the device until this is called.
  virtual void copy_to(const State& state) = 0;
  virtual void evaluate(const Array& points, const Array& u) = 0;
};

std::unique_ptr<Trainer> make_trainer(const Task& task, const State& state);
int gpu_count();

}  // namespace sdpinn::reference
