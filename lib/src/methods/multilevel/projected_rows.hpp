// Projected Gauss-Seidel on one level's problem, a row at a time, and f = Ax + q beside it.
#pragma once

#include "base/pointwise.hpp"
#include "linear/multigrid/level_matrix.hpp"
#include "methods/multilevel/level_problem.hpp"

namespace perpend {

class ProjectedRows {
 public:
  ProjectedRows(LevelView matrix, const LevelProblem& problem, Vector& f)
      : a_(matrix),
        q_(problem.q.data()),
        lower_(problem.lower.data()),
        upper_(problem.upper.data()),
        x_(problem.x.data()),
        f_(f.data()) {}

  [[nodiscard]] bool presses(Index i) const { return presses_on_bound(x_[i], f_[i], lower_[i], upper_[i]); }
  void prefetch(Index i) const { a_.rows.prefetch(i); }
  void place(Index i, double value) const { x_[i] = clip(value, lower_[i], upper_[i]); }
  void evaluate(Index i) const { f_[i] = (a_.diagonal[i] * x_[i]) - remainder(i); }
  void relax(Index i) const { solve(i, remainder(i)); }
  void over_relax(Index i, double factor) const {
    place(i, ((1 - factor) * x_[i]) + (remainder(i) * (factor / a_.diagonal[i])));
  }
  /// For a row whose neighbours will not move again.
  void relax_and_evaluate(Index i) const { f_[i] = solve(i, remainder(i)); }

  /// In a forward sweep. Keeps the earlier entries' terms in f, since the backward sweep finds them unchanged.
  void relax_forward(Index i) const {
    a_.rows.prefetch(i);
    const double rest = -q_[i] - a_.later_dot(i, x_);
    f_[i] = a_.earlier_dot(i, x_);
    solve(i, rest - f_[i]);
  }
  /// In the backward sweep after it. Leaves f without those terms, whose unknowns are yet to move.
  void relax_backward(Index i) const {
    a_.rows.prefetch<-1>(i);
    const double earlier = f_[i];
    f_[i] = solve(i, (-q_[i] - earlier) - a_.later_dot(i, x_)) - earlier;
  }
  /// In a forward sweep that no other follows. Leaves f without the later entries' terms.
  void relax_once(Index i) const {
    a_.rows.prefetch(i);
    const double later = a_.later_dot(i, x_);
    f_[i] = solve(i, (-q_[i] - later) - a_.earlier_dot(i, x_)) - later;
  }
  void add_later_terms(Index i) const { f_[i] += a_.later_dot(i, x_); }
  void add_earlier_terms(Index i) const { f_[i] += a_.earlier_dot(i, x_); }

 private:
  [[nodiscard]] double remainder(Index i) const { return -q_[i] - a_.rows.dot(i, x_); }

  /// Returns the row's new f. The reciprocal keeps the division off the chain of dependence from one row to the next.
  double solve(Index i, double remainder) const {  // NOLINT(modernize-use-nodiscard)
    place(i, remainder * (1 / a_.diagonal[i]));
    return (a_.diagonal[i] * x_[i]) - remainder;
  }

  LevelView a_;
  const double* q_;
  const double* lower_;
  const double* upper_;
  double* x_;
  double* f_;
};

}  // namespace perpend
