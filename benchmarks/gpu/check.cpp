// The reference on one device, with the authors' network and batch: check DEVICE SECONDS
// It holds the gradients to the CPU's, times a step, and trains for so long. The field is a closed form.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <deque>
#include <exception>
#include <random>
#include <string>

#include "recover/pinn/reference.hpp"

namespace {

using namespace sdpinn::reference;
using Clock = std::chrono::steady_clock;

// The size of the authors' fields, and their recipe.
constexpr int side = 30, frames = 198, swept_frames = 11, width = 200, depth = 4, rank = 5, all_steps = 90000;
constexpr float spacing = 0.1F, interval = 0.01F, true_c2 = 2.25F;
constexpr Losses weights{1, 0.1, 1, 1};

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Three plane waves.
float field_at(const float* point) {
  float sum = 0;
  for (const float angle : {0.3F, 1.7F, 3.9F})
    sum += std::sin(
        6 * (point[2] - (point[0] * std::cos(angle) + point[1] * std::sin(angle)) / std::sqrt(true_c2)));
  return sum / 3;
}

void place(int location, int frame, float* point) {
  const int x = location / side, y = location % side;
  point[0] = spacing * static_cast<float>(x + 1);
  point[1] = spacing * static_cast<float>(y + 1);
  point[2] = interval * static_cast<float>(frame + 1);
}

// Every second location is measured, and c2 and alpha are given on two edges and the diagonal.
class Run {
 public:
  explicit Run(const std::string& device) {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): every run starts alike
    const auto add = [&](int rows, int columns, int drawn_rows, double sd) {
      std::normal_distribution<float> normal(0, static_cast<float>(sd));
      const Array values = state_.values.emplace_back(array(rows, columns));
      std::generate_n(values.values, drawn_rows * columns, [&] { return normal(random); });
      state_.means.push_back(array(rows, columns));
      state_.squares.push_back(array(rows, columns));
    };
    for (state_.layers = 0; state_.layers <= depth; ++state_.layers) {
      const int inputs = state_.layers == 0 ? 3 : width;
      add(inputs + 1, state_.layers == depth ? 1 : width, inputs, std::sqrt(2.0 / inputs));
    }
    for (int factor = 0; factor < 4; ++factor) add(side, rank, side, 0.1);
    for (int row = 0; row < batch_.data.rows; ++row) {
      const int sensor = row / frames;
      place(2 * sensor + sensor / (side / 2) % 2, row % frames, batch_.data_points.values + 3 * row);
      batch_.data.values[row] = field_at(batch_.data_points.values + 3 * row);
    }
    trainer_ = make_trainer({device,
                             "tanh",
                             {{-1, 1, {2, 2}}, {0, 1, {2}}, {1, -1, {0, 0}}, {1, -1, {1, 1}}},
                             {{given(0), 1}, {given(true_c2), 1}},
                             array(1, 3, 1),
                             true},
                            state_);
  }

  Losses step() {
    for (int row = 0; row < batch_.collocation.rows; ++row) {
      locations_[row] = row % (side * side);
      place(locations_[row], (state_.step * swept_frames + row / (side * side)) % frames,
            batch_.collocation.values + 3 * row);
    }
    batch_.has_same_data = state_.step > 0;
    const int epoch = state_.step++ / (frames / swept_frames);
    const double rate = 1e-3 / (1 + 2.5e-4 * epoch);
    return trainer_->step(batch_, weights, rate, rate);
  }

  const State& state() {
    trainer_->copy_to(state_);
    return state_;
  }

  double error_of_c2() {
    const Array &left = state().values.end()[-2], &right = state_.values.back();
    double squares = 0;
    for (int node = 0; node < side * side; ++node) {
      double value = 0;
      for (int k = 0; k < rank; ++k)
        value += left.values[node / side * rank + k] * right.values[node % side * rank + k];
      squares += (value - true_c2) * (value - true_c2);
    }
    return std::sqrt(squares) / side;
  }

 private:
  Array array(int rows, int columns, float filling = 0) {
    return {memory_.emplace_back(rows * columns, filling).data(), rows, columns};
  }

  Array given(float value) {
    const Array map = array(side, side, NAN);
    for (int k = 0; k < side; ++k)
      map.values[k * side + k] = map.values[k * side] = map.values[(side - 1) * side + k] = value;
    return map;
  }

  std::deque<std::vector<float>> memory_;
  std::vector<int> locations_ = std::vector<int>(swept_frames * side * side);
  Batch batch_{array(swept_frames * side * side, 3), locations_.data(), array(side* side / 2 * frames, 3),
               array(side* side / 2 * frames, 1)};
  State state_;
  std::unique_ptr<Trainer> trainer_;
};

// After one step Adam's mean is a tenth of the gradient.
double worst_difference(const State& one, const State& other) {
  double worst = 0;
  for (std::size_t i = 0; i < one.means.size(); ++i) {
    double differences = 0, squares = 0;
    for (std::int64_t k = 0; k < one.means[i].rows * one.means[i].columns; ++k) {
      differences += std::pow(one.means[i].values[k] - other.means[i].values[k], 2);
      squares += std::pow(other.means[i].values[k], 2);
    }
    if (const double share = std::sqrt(differences / squares); !(share <= worst)) worst = share;
  }
  return worst;
}

bool check(const std::string& device, double seconds) {
  constexpr double tolerance = 1e-3;
  Run run(device), on_cpu("cpu");
  run.step();
  on_cpu.step();
  const double difference = worst_difference(run.state(), on_cpu.state());
  std::printf("the gradients on %s differ from the CPU's by at most %.2g of their size\n", device.c_str(),
              difference);
  const Clock::time_point start = Clock::now();
  int steps = 1;
  for (bool goes_on = true; goes_on;) {
    const Losses losses = run.step();
    goes_on = ++steps < all_steps && seconds_since(start) < seconds;
    if (!goes_on || (steps & (steps - 1)) == 0)
      std::printf("step %d: data %.3g, equation %.3g, RMSE of c2 %.3g\n", steps, losses.data, losses.equation,
                  run.error_of_c2());
  }
  std::printf("the reference takes %.4g ms a step\n", 1e3 * seconds_since(start) / (steps - 1));
  return difference < tolerance;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc == 3) return check(argv[1], std::stod(argv[2])) ? 0 : 1;
    std::fputs("usage: check DEVICE SECONDS\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
  return 2;
}
