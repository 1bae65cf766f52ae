#include "recover/run/team.hpp"

#include "recover/slices/no_fit.hpp"

namespace sdpinn {

void together(const Team& team, const std::function<void()>& work) {
  if (team.size == 1) return work();
  std::exception_ptr failure;
  std::optional<Obstacle> obstacle;
  try {
    work();
  } catch (const NoFit& no_fit) {
    obstacle = no_fit.obstacle();
  } catch (...) {
    failure = std::current_exception();
  }
  if (team.all(!failure && !obstacle)) return;
  // Another method may take over after an obstacle, so all must meet the same one.
  if (team.all(!failure)) {
    for (const Obstacle kind : all_obstacles) {
      if (!team.all(obstacle != kind)) throw NoFit(kind);
    }
  }
  if (failure) std::rethrow_exception(failure);
  throw std::runtime_error("another process of this job failed");
}

Communicator communicator_of(const Team& team) {
  if (!team.broadcast) return {};
  return {team.rank, team.size, [&team](const std::function<void()>& work) { together(team, work); },
          team.broadcast};
}

int leaders_number(const Team& team, int own) {
  if (team.size == 1) return own;
  // A team may have nothing but its barrier, so all count upwards until rank 0 passes true.
  int number = 0;
  while (!team.all(team.rank != 0 || number == own)) ++number;
  return number;
}

}  // namespace sdpinn
