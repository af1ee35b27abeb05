// The positive definite system (C'C + D) x = r of a damped least-squares problem, with D diagonal.
//
// CHOLMOD factors it as AA', straight from A = [C', sqrt(D)]. One long row of C makes C'C dense, though, so then
// UMFPACK factors the equivalent [D, C'; C, -I], which is as sparse as C.
#pragma once

#include <memory>

#include "linear/backend.hpp"

namespace perpend {

class NormalEquations {
 public:
  /// `rows` is C', canonical; it must outlive this object and keep its pattern. `choice` is auto, cholmod or umfpack.
  /// Throws std::invalid_argument if it is cholmod and C'C would be dense.
  NormalEquations(const SparseMatrix& rows, LinearSolver choice, LinearContext& context);

  /// With the values that `rows` holds now. The damping is positive.
  Factoring factor(const Vector& damping);
  /// Overwrites the right-hand side with the solution. False if that is not finite.
  bool solve(Vector& rhs);

 private:
  void assemble_gram(const Vector& damping);
  void assemble_augmented(const Vector& damping);
  Factoring factor_assembled(const Vector& damping);

  const SparseMatrix* rows_;
  LinearContext* context_;
  bool augmented_;
  SparseMatrix matrix_;
  std::unique_ptr<Backend> backend_;
};

}  // namespace perpend
