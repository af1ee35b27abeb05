#include "problem/linear_problem.hpp"

#include <cmath>

#include "problem/validation.hpp"

namespace perpend {
namespace {

AffineMap square_map(const SparseMatrix& matrix, const Vector& q, Storage storage, const Team& team) {
  require_square("M", matrix);
  return {"M", matrix, q, storage, team};
}

}  // namespace

LinearProblem::LinearProblem(const SparseMatrix& matrix, const Vector& q, const Vector& lower, const Vector& upper,
                             Storage storage, const Team& team)
    : map_(square_map(matrix, q, storage, team)), box_(make_box(lower, upper, matrix.rows())) {}

bool LinearProblem::evaluate(const Vector& x, Vector& f) const {
  map_.apply(x, f);
  return std::isfinite(f.sum()) || f.allFinite();
}

}  // namespace perpend
