// The truncated multigrid step, on any level. Unknowns that press on a bound are dropped from the hierarchy, Krylov
// iterations under V-cycles correct the rest, and the result is clipped and smoothed by projected Gauss-Seidel. The
// correction is halved until the whole step is acceptable; for a symmetric matrix, until it lowers the energy
// x'Ax/2 + q'x, which smoothing alone always does.
//
// This header, coarse_to_fine.hpp and schedule.hpp are the method without its arithmetic. The library and the PETSc
// plug-in each supply the operations, so the three include nothing that needs linking.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>

#include "base/line_search.hpp"
#include "base/numbers.hpp"

namespace perpend {

struct StepGoal {
  double reduction = 0;          ///< Of the linear residual, while the set of dropped unknowns is still changing.
  double settled_reduction = 0;  ///< Once it is not. With 1, such a step does nothing.
  int most_iterations = 0;
  double last_changes = 0;  ///< After at most so many changes the set counts as settled.
};

struct StepReport {
  std::int64_t changes = 0;  ///< Unknowns that were newly dropped or taken back.
  int iterations = 0;
  double reduction = 1;
  double length = 1;
};

class TruncatedSteps {
 public:
  virtual ~TruncatedSteps() = default;

  StepReport step(const StepGoal& goal, const std::function<bool()>& has_time) {
    StepReport report{.changes = truncate()};
    if (report.changes == 0 && goal.settled_reduction >= 1) return report;
    const bool is_settled = static_cast<double>(report.changes) <= goal.last_changes;
    correct(is_settled ? goal.settled_reduction : goal.reduction, goal.most_iterations, has_time, report);
    remember_point();
    allowed_squared_residual_ = std::max(allowance_decay * allowed_squared_residual_, squared_residual_);
    report.length = backtrack(0.5, is_symmetric() ? shortest_descent : shortest_length,
                              [this](double length) { return try_length(length); });
    if (report.length == 0) try_length(0);
    // A step that was cut short has run into new contacts. The front could release them, over and over.
    finish(report.length == 1);
    return report;
  }

  /// The 2-norm of the natural residual at the current point, with each row divided by its diagonal entry.
  [[nodiscard]] double residual() const { return std::sqrt(squared_residual_); }

 protected:
  /// Sums over the unknowns. The first two compare a trial point with the one before.
  struct Survey {
    double energy = 0;
    double rounding = 0;  ///< A bound on the energy's error, over epsilon.
    double squared_residual = 0;

    Survey operator+(const Survey& other) const {
      return {energy + other.energy, rounding + other.rounding, squared_residual + other.squared_residual};
    }
  };

  /// Call for each new problem or point.
  void start_from(const Survey& start) {
    squared_residual_ = start.squared_residual;
    allowed_squared_residual_ = first_allowance * squared_residual_;
  }

  [[nodiscard]] virtual bool is_symmetric() const = 0;
  /// Drops the unknowns that press on a bound, and takes back the others. Returns how many changed.
  virtual std::int64_t truncate() = 0;
  /// Finds the correction by Krylov iterations from zero, and reports their count and their reduction.
  virtual void correct(double reduction, int most_iterations, const std::function<bool()>& has_time,
                       StepReport& report) = 0;
  virtual void remember_point() = 0;
  /// Goes from the remembered point along this share of the correction, clips, and smooths.
  virtual Survey move(double length) = 0;
  /// Ends a step. To settle the front is to relax near the unknowns that have just changed sides.
  virtual void finish(bool settles_front) = 0;

 private:
  bool try_length(double length) {
    const Survey change = move(length);
    squared_residual_ = change.squared_residual;
    return is_symmetric() ? change.energy <= epsilon * change.rounding : squared_residual_ <= allowed_squared_residual_;
  }

  static constexpr double shortest_length = 0x1p-8;
  /// The energy falls along any short enough step. Where a stiff part floats just above its contact, that is very
  /// short.
  static constexpr double shortest_descent = 0x1p-16;
  /// Without an energy, the residual judges a step. It rises for a while when a free boundary moves, so the limit is
  /// loose, but it tightens with every step.
  static constexpr double first_allowance = 1e4;
  static constexpr double allowance_decay = 0.7;

  double squared_residual_ = 0;
  double allowed_squared_residual_ = 0;
};

}  // namespace perpend
