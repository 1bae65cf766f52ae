#include "recover/direct/misfit.hpp"
#include "recover/slices/half_band.hpp"

#include <algorithm>

namespace sdpinn::direct {

SummedGradients sum_gradients(const Communicator& communicator, int frames,
                              const std::function<Gradient(int)>& gradient) {
  const auto squares_on_maps = [](const Unknowns& net) { return net.head(2 * nodes_in(net)).square().sum(); };
  const Values sums = sum_over(
      frames,
      [&](int frame) {
        const Gradient own = gradient(frame);
        const auto half = static_cast<float>(half_band_weight(frame, frames));
        return (Values(3 * own.net.size() + 1) << own.net, own.of_noise, half * own.net,
                squares_on_maps(own.net))
            .finished();
      },
      communicator);
  const Eigen::Index size = sums.size() / 3;
  const Gradient sum{sums.head(size), sums.segment(size, size), sums.segment(2 * size, size)};
  return {sum,
          std::clamp(squares_on_maps(sum.net) / (sums(3 * size) + 1e-30F), 1.0F, static_cast<float>(frames))};
}

std::pair<LocalHessian, LocalHessian> sum_hessians(const Communicator& communicator, int frames, int terms,
                                                   const std::function<HessianTerm(int)>& term,
                                                   const Box& box, float reach, float scale) {
  const int nodes = box.nodes();
  const Values sums = sum_over(
      frames * terms,
      [&](int k) {
        const auto [symbol, of_map, of_loss] = term(k);
        return (Values(2 * nodes + symbol.size()) << of_map, of_loss, symbol).finished();
      },
      communicator, terms);
  const Values symbol = sums.tail(sums.size() - 2 * nodes) / (sums(2 * nodes) + 1e-30F);
  const auto strength = [&](int first) {
    return Values(scale * smoothed(box, sums.segment(first, nodes), std::max(reach, 1.0F)));
  };
  return {{strength(0), symbol}, {strength(nodes), symbol}};
}

}  // namespace sdpinn::direct
