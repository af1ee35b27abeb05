// The coarse-to-fine pass. A free boundary moves about one cell a step, so it is found on coarse levels, where cells
// are large, and each finer level only adjusts it.
//
// A coarse level solves for a correction e to the finer level's point x: its matrix is P'AP, its q is P'(Ax + q), and
// its bounds are the room that x has at the coarse unknowns. Interpolating a correction, not x itself, keeps the error
// of P away from the contact set, where an irregular mesh would otherwise drown the obstacle's curvature in noise.
#pragma once

#include "linear/multigrid/coarsening.hpp"
#include "methods/multilevel/truncated_steps.hpp"

namespace perpend {

class CoarseToFine {
 public:
  virtual ~CoarseToFine() = default;

 protected:
  struct LevelSize {
    std::int64_t unknowns = 0;
    std::int64_t entries = 0;
  };

  /// Corrects the point of level 0, on which the stepper works before and after. Takes at most `steps` steps a level.
  /// `forces_known` says that the point comes from steps, so that the forces at its bounds are about right.
  void pass(TruncatedSteps& stepper, int steps, bool forces_known, const std::function<bool()>& has_time) {
    if (depth() == 1 || steps == 0) return;
    restore();
    // Galerkin operators of a nonsymmetric matrix can lose their positive diagonal.
    int coarsest = 0;
    while (coarsest + 1 < depth() && has_positive_diagonal(coarsest + 1)) ++coarsest;
    for (int level = 0; level < coarsest; ++level) {
      if (forces_known) hide_reactions(level);
      restrict_problem(level);
      begin(level + 1);
    }
    for (int level = coarsest; level > 0; --level) {
      const double before = stepper.residual();
      improve(stepper, level, steps, has_time);
      // A level on which the steps diverge, as they can for a nonsymmetric matrix, has nothing to pass on.
      if (stepper.residual() <= 10 * before) interpolate(level - 1);
      begin(level - 1);
    }
  }

  [[nodiscard]] virtual int depth() const = 0;
  [[nodiscard]] virtual LevelSize size_of(int level) const = 0;
  [[nodiscard]] virtual bool has_positive_diagonal(int level) const = 0;
  /// Whether the coarse levels have rotations.
  [[nodiscard]] virtual bool bends() const = 0;
  /// Takes back every dropped unknown.
  virtual void restore() = 0;
  /// Zeroes the force with which a bound holds an unknown, unless all those it is interpolated from are held too. The
  /// coarse level would take it for a load on free unknowns, and so move away even from the exact solution.
  virtual void hide_reactions(int level) = 0;
  /// Poses the next coarser level's problem about this level's point. A coarse bound is tightened where a fine unknown
  /// has far less room than all those it is interpolated from: a spike between them would otherwise go unseen.
  virtual void restrict_problem(int level) = 0;
  /// Adds the next coarser level's correction to this level's point, and clips.
  virtual void interpolate(int level) = 0;
  /// Smooths this level's point, and makes it the one that the stepper works on.
  virtual void begin(int level) = 0;

 private:
  void improve(TruncatedSteps& stepper, int level, int steps, const std::function<bool()>& has_time) const {
    const LevelSize finest = size_of(0);
    const LevelSize here = size_of(level);
    // A step on a level nearly as large as the finest is better spent on the finest.
    if (3 * here.unknowns > finest.unknowns) steps = 1;
    if (here.unknowns <= largest_coarsest_size) steps = tiny_steps;
    // A bent body often hovers just above its contact, and needs a series of short steps to land. Small levels afford
    // it.
    const std::int64_t cheapness = finest.entries / (here.entries + 1);
    const std::int64_t most_steps = bends() ? steps + std::min<std::int64_t>(cheapness, tiny_steps) : steps;
    bool is_landing = stepper.step(first_goal, has_time).length < 1 && bends();
    for (int step = 1; step < (is_landing ? most_steps : steps); ++step) {
      const StepReport report = stepper.step(is_landing ? first_goal : later_goal, has_time);
      if (report.changes == 0 && report.length == 1) return;
      is_landing = report.length < 1 && bends();
    }
  }

  /// The coarsest problem starts from nothing, but its steps cost nothing either.
  static constexpr int tiny_steps = 30;
  static constexpr StepGoal first_goal{.reduction = 0.2, .settled_reduction = 0.2, .most_iterations = 3};
  static constexpr StepGoal later_goal{.reduction = 0.2, .settled_reduction = 1, .most_iterations = 3};
};

}  // namespace perpend
