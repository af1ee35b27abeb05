#include "core/linear_problem.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

namespace perpend {
namespace {

const SparseMatrix& require_square(const SparseMatrix& matrix) {
  if (matrix.rows() == matrix.cols()) return matrix;
  throw std::invalid_argument("M is " + std::to_string(matrix.rows()) + " by " + std::to_string(matrix.cols()) +
                              ", but must be square");
}

}  // namespace

LinearProblem::LinearProblem(const SparseMatrix& matrix, const Vector& q, const Vector& lower, const Vector& upper,
                             Storage storage)
    : map_("M", require_square(matrix), q, storage), box_(make_box(lower, upper, matrix.rows())) {}

bool LinearProblem::evaluate(const Vector& x, Vector& f) const {
  map_.apply(x, f);
  return std::isfinite(f.sum()) || f.allFinite();
}

}  // namespace perpend
