// The operations of the truncated multigrid step, on the distributed hierarchy.
#pragma once

#include <optional>
#include <vector>

#include "level_krylov.hpp"

namespace perpend::petsc {

/// The LCP on one level, with F = Ax + q, and its current point. q and x have room for the ghosts.
struct LevelLcp {
  Array<double> q, lower, upper, x;
};

class Stepper final : public TruncatedSteps {
 public:
  explicit Stepper(Hierarchy& hierarchy);

  [[nodiscard]] LevelLcp& lcp(int level) { return lcps_[level]; }
  /// Smooths that level's point, which lies inside the bounds, and makes it the one that step() works on.
  void begin(int level);
  /// Ax + q at the current point, in as many leading entries as the rank has unknowns on that level.
  /// Whoever changes it must call begin() before the next step.
  [[nodiscard]] Array<double>& f() { return f_; }

 private:
  [[nodiscard]] bool is_symmetric() const override { return hierarchy_->is_symmetric(); }
  std::int64_t truncate() override;
  void correct(double reduction, int most_iterations, const std::function<bool()>& has_time,
               StepReport& report) override;
  void remember_point() override;
  Survey move(double length) override;
  void finish(bool settles_front) override;

  /// Symmetric projected Gauss-Seidel. Brings f up to date.
  void smooth();
  [[nodiscard]] Survey survey(bool after_step) const;

  Hierarchy* hierarchy_;
  std::vector<LevelLcp> lcps_;
  int level_ = 0;
  Array<double> f_, previous_f_, previous_x_, rhs_;
  Array<double> correction_;  ///< The estimate of the point's error, and so to be subtracted.
  Flags pressing_;
  std::optional<LevelKrylov> krylov_;
};

}  // namespace perpend::petsc
