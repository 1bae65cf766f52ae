#include "recover/numerics/communicator.hpp"

#include <cstring>
#include <vector>

#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

void broadcast_values(const Communicator& communicator, int from, Values& values) {
  Eigen::Index size = values.size();
  communicator.broadcast(std::as_writable_bytes(std::span(&size, 1)), from);
  values.resize(size);
  communicator.broadcast(std::as_writable_bytes(std::span(values.data(), size)), from);
}

}  // namespace

bool Communicator::agrees_on(const Values& values) const {
  bool agrees = true;
  for (int from = 0; from < size && size > 1; ++from) {
    Values theirs = values;
    broadcast_values(*this, from, theirs);
    agrees = agrees && theirs.size() == values.size() &&
             std::memcmp(theirs.data(), values.data(), values.size() * sizeof(float)) == 0;
  }
  return agrees;
}

std::vector<Values> gather(int count, const std::function<Values(int)>& part,
                           const Communicator& communicator, int in_a_row) {
  const auto owner_of = [&](int k) { return k / in_a_row % communicator.size; };
  std::vector<int> own;
  for (int k = 0; k < count; ++k) {
    if (owner_of(k) == communicator.rank) own.push_back(k);
  }
  std::vector<Values> parts(count);
  const auto work = [&] {
    // A lone part shares its own work among the threads.
    if (own.size() == 1) {
      parts[own[0]] = part(own[0]);
      return;
    }
    parallel_for(static_cast<int>(own.size()), [&](int i) { parts[own[i]] = part(own[i]); });
  };
  communicator.size > 1 ? communicator.together(work) : work();
  for (int k = 0; k < count && communicator.size > 1; ++k)
    broadcast_values(communicator, owner_of(k), parts[k]);
  return parts;
}

Values sum_over(int count, const std::function<Values(int)>& part, const Communicator& communicator,
                int in_a_row) {
  std::vector<Values> parts = gather(count, part, communicator, in_a_row);
  for (int k = 1; k < count; ++k) parts[0] += parts[k];
  return std::move(parts[0]);
}

}  // namespace sdpinn
