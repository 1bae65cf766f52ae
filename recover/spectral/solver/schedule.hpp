// What each round of a tile's fit may do, and when the rounds end.
#pragma once

#include <algorithm>

namespace sdpinn::spectral {

// A round may do all that the earlier ones may.
enum class Round {
  plain,      // smooth maps, under the plain equation
  freeing,    // the physics is freed, and the variances may differ from place to place
  judging,    // residuals are now trusted to show a mode, a source, or physics to drop
  loosening,  // the maps have had their try at a sharp feature, so the model error may grow round it
};

// A first tile finds the physics. A later tile is given the physics, and so needs fewer steps. A warm-started
// tile is a later tile that also starts from the shared hyperparameters, and so skips the plain round.
enum class Role { first_tile, later_tile, warm_started };

// How much work a tile's fit does, by its role.
struct Effort {
  int fewest_rounds;
  int most_descents;        // Gauss-Newton steps in a round
  double settled_move;      // a round has settled if the main map moved less: the RMS, in sigmas
  double settled_variance;  // the variances have settled if their logarithms changed less
  double stale_curvature;   // the distance between two Weightings at which a Hessian is made anew
};

constexpr Effort first_tile_effort{
    .fewest_rounds = 4,
    .most_descents = 3,
    .settled_move = 0.5,
    .settled_variance = 0.3,
    .stale_curvature = 0,  // a new Hessian in every round
};

constexpr Effort later_tile_effort{
    .fewest_rounds = 3,
    .most_descents = 2,
    .settled_move = 1,
    .settled_variance = 1,
    .stale_curvature = 0.3,
};

constexpr Effort warm_started_effort{
    .fewest_rounds = 3,
    .most_descents = 2,
    .settled_move = 1,
    .settled_variance = 1,
    .stale_curvature = 1,
};

class Schedule {
 public:
  // A line's rounds cost next to nothing, so it gets this many times as many.
  static constexpr int line_factor = 2;

  Schedule(Role role, bool is_line, bool is_economical)
      : role_(role),
        fewest_(effort().fewest_rounds * (is_line ? line_factor : 1)),
        most_((is_economical ? economical_most : usual_most) * (is_line ? line_factor : 1)),
        done_(role == Role::warm_started ? 1 : 0) {}

  Role role() const { return role_; }
  Effort effort() const {
    if (role_ == Role::first_tile) return first_tile_effort;
    return role_ == Role::warm_started ? warm_started_effort : later_tile_effort;
  }
  int done() const { return done_; }
  int most() const { return most_; }
  Round round() const { return static_cast<Round>(std::min(done_, static_cast<int>(Round::loosening))); }
  // A mode, source or flaw that is found in the last round would get no round to settle in.
  bool is_last_round() const { return done_ + 1 == most_; }
  bool has_settled() const { return has_settled_; }
  bool is_over() const { return done_ >= most_ || (has_settled_ && done_ >= fewest_); }

  void end_round(bool has_settled) {
    has_settled_ = has_settled;
    ++done_;
  }
  // A finding changes the model, which then needs some rounds.
  void note_finding() { fewest_ = std::max(fewest_, done_ + 1 + after_change); }
  // Turns a first tile into a later one, with a few more rounds to adjust to the whole scan's physics.
  void start_following() {
    role_ = Role::later_tile;
    most_ = done_ + after_change;
    has_settled_ = false;
  }

 private:
  static constexpr int usual_most = 9;       // rounds
  static constexpr int economical_most = 6;  // rounds, in a large scan
  static constexpr int after_change = 2;     // rounds that follow a change of the model

  Role role_;
  int fewest_, most_, done_;
  bool has_settled_ = false;
};

}  // namespace sdpinn::spectral
