// The decisions between the steps on the finest level: how far the next one solves, when the coarse-to-fine pass is
// repeated, and when the method gives up. `remaining` is always the factor by which the residual must still fall.
#pragma once

#include <utility>

#include "base/stagnation.hpp"
#include "methods/multilevel/truncated_steps.hpp"

namespace perpend {

/// Lives for one solve.
class Schedule {
 public:
  /// A step that `predicts` follows the derivative of an earlier solution. Call after front_is_creeping().
  [[nodiscard]] StepGoal goal(double remaining, bool predicts, int most_iterations) const {
    const double needed = std::clamp(smoothing_gain / remaining, 1e-12, 0.2);
    const double reduction = std::max(needed, predicts ? predictor_reduction : unsettled_reduction);
    // The number of unknowns that change sides falls about as the residual does.
    const double last_changes = steps_since_pass_ > 1 && last_fall_ > 1 ? last_fall_ : 0;
    return {reduction, predicts ? reduction : needed, most_iterations, last_changes};
  }

  void record_pass() {
    ++passes_;
    steps_since_pass_ = 0;
    restart();  // A pass may raise the residual while it brings the free boundary nearer.
  }
  /// For when a pass has done harm.
  void end_passes() { passes_ = most_passes; }
  [[nodiscard]] bool allows_pass() const { return passes_ < most_passes; }

  /// Near the solution the residual, or else the number of unknowns that change sides, falls quickly. If neither does,
  /// the free boundary has far to go: the start was poor, or has features that the first pass could not yet see.
  /// Call once before each step, with the one before.
  bool front_is_creeping(const StepReport& step, double residual) {
    const std::int64_t changes_before = std::exchange(last_changes_, step.changes);
    const double residual_before = std::exchange(last_residual_, residual);
    last_fall_ = residual_before / residual;
    const bool slow = 2 * step.changes > changes_before && 2 * residual > residual_before;
    return steps_since_pass_++ >= 3 && allows_pass() && step.changes >= 2 && slow;
  }

  /// Call once after each step. `error` is in any unit that stays the same.
  bool has_stalled(const StepReport& step, double error) {
    progress_.record(error, stagnation_weight(step));
    return progress_.is_stagnant();
  }
  /// The steps so far no longer count against the method.
  void restart() { progress_.restart(); }

 private:
  /// A step that fails to halve the error is forgiven for a while if it moved the free boundary or ran into a bound,
  /// but not for long if its cycles did not contract or there was nothing left to move.
  static int stagnation_weight(const StepReport& step) {
    const bool sound = step.reduction < 0.5 && step.length > 0;
    if (sound && step.changes > 0) return 1;
    return sound && step.length < 1 ? 2 : 8;
  }

  /// The smoothing after a step cuts the residual by this much at least, which the cycles need not.
  static constexpr double smoothing_gain = 1.5;
  static constexpr double unsettled_reduction = 0.04;
  static constexpr double predictor_reduction = 0.01;
  static constexpr int most_passes = 4;

  int passes_ = 0;
  int steps_since_pass_ = 0;
  std::int64_t last_changes_ = 0;
  double last_residual_ = infinity;
  double last_fall_ = 0;
  Stagnation progress_{32};
};

}  // namespace perpend
