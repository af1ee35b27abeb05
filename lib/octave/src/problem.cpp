#include "problem.hpp"

#include <algorithm>

#include "options.hpp"

namespace perpend::mex {
namespace {

struct Bounds {
  Bounds(const Arguments& given, int n)
      : lower(read_optional("lower", given.lower, n)), upper(read_optional("upper", given.upper, n)) {}
  std::vector<double> lower;
  std::vector<double> upper;
};

/// `set` is perpend_set_lcp or perpend_set_qp.
int set_matrix_problem(Session& session, decltype(&perpend_set_lcp) set, const std::string& name, const mxArray* matrix,
                       const Arguments& given) {
  const Csc M = read_matrix(name, matrix);
  if (M.rows != M.columns) refuse(name, matrix, "square");
  const std::vector<double> q = read_vector("q", given.q, M.rows);
  const Bounds bounds(given, M.rows);
  session.check(set(session.solver(), M.rows, PERPEND_CSC, M.entries(), M.starts.data(), M.indices.data(),
                    M.values.data(), q.data(), data_or_null(bounds.lower), data_or_null(bounds.upper)));
  return M.rows;
}

Sizes set_program(Session& session, const Arguments& given) {
  const mxArray* program = given.M;
  if (mxGetNumberOfElements(program) != 1) refuse("the program", program, "a 1-by-1 struct");
  for (int k = 0; k < mxGetNumberOfFields(program); ++k) {
    const std::string name = mxGetFieldNameByNumber(program, k);
    if (name == "P" || name == "A" || name == "row_lower" || name == "row_upper") continue;
    throw Failure("the program has the field '" + name + "', but may only have P, A, row_lower and row_upper");
  }
  const int n = set_matrix_problem(session, perpend_set_qp, "P", field_of(program, "P"), given);
  const mxArray* rows = field_of(program, "A");
  const mxArray* row_lower = field_of(program, "row_lower");
  const mxArray* row_upper = field_of(program, "row_upper");
  if (rows == nullptr) {
    if (row_lower != nullptr || row_upper != nullptr) throw Failure("the program has bounds on its rows, but no A");
    return {n};
  }
  const Csc A = read_matrix("A", rows);
  if (A.columns != n) refuse("A", rows, "as wide as P, which has " + std::to_string(n) + " columns");
  session.check(perpend_update_rows(session.solver(), A.rows, PERPEND_CSC, A.entries(), A.starts.data(),
                                    A.indices.data(), A.values.data(),
                                    data_or_null(read_optional("row_lower", row_lower, A.rows)),
                                    data_or_null(read_optional("row_upper", row_upper, A.rows))));
  return {n, A.rows};
}

int set_operator(Session& session, const Arguments& given) {
  const int n = length_of("q", given.q);
  const Bounds bounds(given, n);
  session.set_operator(given.M, read_vector("q", given.q, n), data_or_null(bounds.lower), data_or_null(bounds.upper));
  return n;
}

int set_nonlinear(Session& session, const Arguments& given, const mxArray* sparsity) {
  const auto length = [](const char* name, const mxArray* vector) { return vector ? length_of(name, vector) : 0; };
  const int n = std::max({length("lower", given.lower), length("upper", given.upper), length("x0", given.x0)});
  if (n == 0) throw Failure("a nonlinear problem takes its size from lower, upper or x0, but all three are empty");
  const Bounds bounds(given, n);
  session.set_nonlinear(n, given.M, is_handle(given.q) ? given.q : nullptr, sparsity, data_or_null(bounds.lower),
                        data_or_null(bounds.upper));
  return n;
}

}  // namespace

Sizes set_problem(Session& session, const Arguments& given) {
  const mxArray* sparsity = field_of(given.options, "sparsity");
  const bool by_differences = is_handle(given.M) && !is_given(given.q);
  if (sparsity != nullptr && !by_differences)
    throw Failure("options.sparsity is only for a nonlinear problem without a Jacobian");
  if (by_differences || (is_handle(given.M) && is_handle(given.q))) return {set_nonlinear(session, given, sparsity)};
  if (is_handle(given.M)) return {set_operator(session, given)};
  if (mxIsStruct(given.M)) return set_program(session, given);
  return {set_matrix_problem(session, perpend_set_lcp, "M", given.M, given)};
}

}  // namespace perpend::mex
