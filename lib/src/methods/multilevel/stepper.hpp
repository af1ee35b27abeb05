// The operations of the truncated multigrid step, on the library's hierarchy.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "linear/multigrid/hierarchy.hpp"
#include "methods/multilevel/front.hpp"
#include "methods/multilevel/level_problem.hpp"
#include "methods/multilevel/truncated_steps.hpp"

namespace perpend {

class Stepper final : public TruncatedSteps {
 public:
  /// Allocates all workspace.
  explicit Stepper(Hierarchy& hierarchy);

  /// Smooths a new point, which lies inside the bounds, and makes it the one that step() works on.
  void begin(const LevelProblem& problem);
  /// Takes up the finest level again after its data changed. The point is not smoothed, and the next step drops just
  /// those unknowns that were dropped before and still lie on a bound. It thus follows the old solution's derivative;
  /// a fresh guess would mistake the disturbance for a move of the free boundary.
  void resume(const LevelProblem& problem);

  /// Ax + q at the current point, in as many leading entries as the level has unknowns.
  /// Whoever changes it must call begin() before the next step.
  Vector& f() { return f_; }
  /// At the current point (row_excess.hpp).
  [[nodiscard]] double forecast_excess() const;

 private:
  [[nodiscard]] bool is_symmetric() const override { return symmetric_; }
  std::int64_t truncate() override { return hierarchy_->truncate(problem_.level, pressing_); }
  void correct(double reduction, int most_iterations, const std::function<bool()>& has_time,
               StepReport& report) override;
  void remember_point() override;
  Survey move(double length) override;
  void finish(bool settles_front) override;

  /// Also finds the unknowns that press on a bound.
  template <bool after_step>
  Survey survey(int begin, int end);
  /// Smooths the point, after a step of this length if any, and brings f up to date.
  template <bool after_step>
  Survey smooth(double length);
  ProjectedRows projected_rows() { return {hierarchy_->matrix(problem_.level).view(), problem_, f_}; }
  /// Sets the residual of the correction's system. Returns its level: the next one, where that is exact.
  int pose_system();

  Hierarchy* hierarchy_;
  Team team_;
  bool symmetric_;
  Front front_;
  std::unique_ptr<Krylov> krylov_;
  std::vector<Vector> slow_vectors_;  ///< Of the finest level (recycling.hpp).
  LevelProblem problem_;
  Vector f_;
  Vector previous_f_;
  Array<double> previous_x_;
  Array<double> correction_;  ///< The estimate of the point's error, and so to be subtracted.
  Array<double> residual_;
  Flags pressing_;
  bool resumed_ = false;
};

}  // namespace perpend
