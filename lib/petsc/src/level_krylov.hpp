// PETSc's Krylov methods on one level's truncated operator, under V-cycles.
#pragma once

#include "hierarchy.hpp"
#include "methods/multilevel/truncated_steps.hpp"

namespace perpend::petsc {

class LevelKrylov {
 public:
  /// Conjugate gradients if the hierarchy is symmetric now, and else GMRES. The arrays must outlive it.
  LevelKrylov(Hierarchy& hierarchy, int level, const double* rhs, double* x);
  LevelKrylov(const LevelKrylov&) = delete;
  LevelKrylov& operator=(const LevelKrylov&) = delete;
  ~LevelKrylov() = default;

  [[nodiscard]] bool serves(int level) const { return level == level_ && symmetric_ == hierarchy_->is_symmetric(); }
  /// From zero. Reports the iterations and their reduction.
  void solve(double reduction, int most_iterations, StepReport& report);

 private:
  Hierarchy* hierarchy_;
  int level_;
  bool symmetric_;
  OwnedVec rhs_;
  OwnedVec x_;
  OwnedKsp ksp_;
};

}  // namespace perpend::petsc
