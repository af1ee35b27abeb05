// A small problem that every rank knows whole, handed to PETSc in pieces as a user's program would hand it.
#pragma once

#include <perpend/petsc.h>

#include <functional>
#include <perpend/problems.hpp>
#include <string>

namespace perpend::testing {

/// Ends all ranks on an error that no test expects.
void must(PetscErrorCode code);
int rank_count();
int own_rank();

struct Distribution {
  int idle_rank = -1;  ///< It owns no rows, unless it is the only rank.
  bool bounds_by_callback = false;
  int block_size = 1;
};

/// F_i(x) = (Mx + q)_i + term(x_i).
class DistributedProblem {
 public:
  /// `options` are for this problem's SNES alone.
  explicit DistributedProblem(Lcp whole, const std::string& options = "", Distribution distribution = {});
  DistributedProblem(const DistributedProblem&) = delete;
  DistributedProblem& operator=(const DistributedProblem&) = delete;
  ~DistributedProblem();

  /// From the current point, which starts at 0.
  [[nodiscard]] SNESConvergedReason solve() const;
  [[nodiscard]] int steps() const;
  /// Of the last solve.
  [[nodiscard]] int cycles() const;
  [[nodiscard]] bool took_newton_steps() const;
  [[nodiscard]] Vector solution() const;
  /// The 2-norm of the natural residual, computed from the gathered solution.
  [[nodiscard]] double residual() const;
  /// What SNESView prints, on every rank.
  [[nodiscard]] std::string view() const;
  /// Passes `lcp`'s bounds to the SNES anew.
  void set_bounds() const;
  /// A column for each mode.
  void set_near_null_space(const Eigen::MatrixXd& modes) const;

  Lcp lcp;
  std::function<double(double)> term = [](double) { return 0.0; };
  std::function<double(double)> term_derivative = [](double) { return 0.0; };
  SNES snes = nullptr;
  Vec x = nullptr;
  /// The points outside the bounds at which F was evaluated.
  int trespasses = 0;

 private:
  [[nodiscard]] Vector function_at(const Vector& point) const;
  void assemble(const Vector& point, Mat matrix) const;
  void set_callbacks(Mat jacobian, bool bounds_by_callback) const;
};

}  // namespace perpend::testing
