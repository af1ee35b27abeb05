// The operations of the coarse-to-fine pass, on the library's hierarchy.
#pragma once

#include <vector>

#include "methods/multilevel/coarse_to_fine.hpp"
#include "methods/multilevel/stepper.hpp"

namespace perpend {

class CoarsePass final : CoarseToFine {
 public:
  CoarsePass(Hierarchy& hierarchy, Stepper& stepper);

  /// See CoarseToFine::pass().
  void run(const LevelProblem& finest, int steps, bool forces_known, const std::function<bool()>& has_time);

 private:
  [[nodiscard]] int depth() const override { return hierarchy_->depth(); }
  [[nodiscard]] LevelSize size_of(int level) const override;
  [[nodiscard]] bool has_positive_diagonal(int level) const override;
  [[nodiscard]] bool bends() const override { return hierarchy_->reproduces_modes(); }
  void restore() override { hierarchy_->restore(); }
  void hide_reactions(int level) override;
  void restrict_problem(int level) override;
  void interpolate(int level) override;
  void begin(int level) override { stepper_->begin(problem_on(level)); }

  LevelProblem problem_on(int level) { return level == 0 ? finest_ : data_[level - 1].view(level); }

  Hierarchy* hierarchy_;
  Stepper* stepper_;
  LevelProblem finest_;
  std::vector<LevelData> data_;  ///< Of level 1 onwards.
};

}  // namespace perpend
