// What each round of a tile's fit may do, and when the rounds end.
#pragma once

#include <algorithm>

namespace sdpinn::spectral {

// A round may do all that the earlier ones may.
enum class Round {
  plain,      // smooth maps, under the plain equation
  freeing,    // the physics is freed, and the variances may differ from place to place
  judging,    // what is left unexplained now means something: a mode, a source, physics to drop
  loosening,  // the maps have had the first try at a sharp feature, and the equation may give way round it
};

// A pilot finds the physics. A follower has been told it, and so needs fewer steps. A pupil is a follower
// that also starts from a pilot's variances, and so skips the plain round.
enum class Role { first_tile, later_tile, warm_started };

struct Effort {
  int fewest_rounds, most_descents;
  double settled_move;      // of the maps in a round: the RMS, in standard deviations
  double settled_variance;  // a change in its logarithm
  double stale_curvature;   // the distance between two Weightings at which a Hessian is made anew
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
    return role_ == Role::first_tile ? Effort{4, 3, 0.5, 0.3, 0}
                                     : Effort{3, 2, 1, 1, role_ == Role::warm_started ? 1 : 0.3};
  }
  int done() const { return done_; }
  int most() const { return most_; }
  Round round() const { return static_cast<Round>(std::min(done_, static_cast<int>(Round::loosening))); }
  // A finding in it would get no round to settle in.
  bool is_last_round() const { return done_ + 1 == most_; }
  bool has_settled() const { return has_settled_; }
  bool is_over() const { return done_ >= most_ || (has_settled_ && done_ >= fewest_); }

  void end_round(bool has_settled) {
    has_settled_ = has_settled;
    ++done_;
  }
  // A finding changes the model, which then needs some rounds.
  void note_finding() { fewest_ = std::max(fewest_, done_ + 1 + after_change); }
  // So does the whole scan's physics.
  void start_following() {
    role_ = Role::later_tile;
    most_ = done_ + after_change;
    has_settled_ = false;
  }

 private:
  static constexpr int usual_most = 9, economical_most = 6, after_change = 2;

  Role role_;
  int fewest_, most_, done_;
  bool has_settled_ = false;
};

}  // namespace sdpinn::spectral
