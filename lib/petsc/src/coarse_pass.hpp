// The operations of the coarse-to-fine pass, on the distributed hierarchy.
#pragma once

#include "methods/multilevel/coarse_to_fine.hpp"
#include "stepper.hpp"

namespace perpend::petsc {

class CoarsePass final : CoarseToFine {
 public:
  CoarsePass(Hierarchy& hierarchy, Stepper& stepper) : hierarchy_(&hierarchy), stepper_(&stepper) {}

  /// See CoarseToFine::pass(). Where there is an energy and the pass raises it, undoes the pass and returns false.
  bool run(int steps, bool forces_known);

 private:
  [[nodiscard]] int depth() const override { return hierarchy_->depth(); }
  [[nodiscard]] LevelSize size_of(int level) const override;
  [[nodiscard]] bool has_positive_diagonal(int level) const override;
  [[nodiscard]] bool bends() const override { return hierarchy_->transfer(0).has_rotations(); }
  void restore() override { hierarchy_->restore(); }
  void hide_reactions(int level) override;
  void restrict_problem(int level) override;
  void interpolate(int level) override;
  void begin(int level) override { stepper_->begin(level); }

  /// To the lower bounds if `sign` is 1, and to the upper ones if it is -1.
  [[nodiscard]] Array<double> rooms(int level, double sign) const;
  [[nodiscard]] bool is_uncoupled(int level, int i) const { return level == 0 && hierarchy_->uncoupled()[i] != 0; }

  Hierarchy* hierarchy_;
  Stepper* stepper_;
};

}  // namespace perpend::petsc
