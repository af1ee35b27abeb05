#include "problem/linear_problem.hpp"

#include <cmath>

#include "problem/validation.hpp"

namespace perpend {
namespace {

AffineMap square_map(const SparseMatrix& matrix, const Vector& q, Storage storage) {
  require_square("M", matrix);
  return {"M", matrix, q, storage};
}

}  // namespace

LinearProblem::LinearProblem(const SparseMatrix& matrix, const Vector& q, const Vector& lower, const Vector& upper,
                             Storage storage)
    : map_(square_map(matrix, q, storage)), box_(make_box(lower, upper, matrix.rows())) {}

bool LinearProblem::evaluate(const Vector& x, Vector& f) const {
  map_.apply(x, f);
  return std::isfinite(f.sum()) || f.allFinite();
}

}  // namespace perpend
