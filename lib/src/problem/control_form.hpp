// A box LCP as the optimality conditions of an optimal-control problem, in whatever order, signs and row units it came:
//
//   minimize a quadratic in the states y and the controls u, subject to Ay + Bu = c and to bounds on y and u,
//
// where A is square. Fixed unknowns count as data.
#pragma once

#include <memory>

#include "base/numbers.hpp"
#include "linear/control/kkt_matrix.hpp"
#include "problem/linear_problem.hpp"

namespace perpend {

inline bool has_bound(double lower, double upper) { return lower > -infinity || upper < infinity; }

struct ControlForm {
  ControlKktMatrix matrix;
  Array<int> unknowns;  ///< The problem's unknown for each of the matrix's.
  Vector signs;         ///< An unknown is this times the problem's. Only adjoints are negated.
  Vector row_factors;   ///< A row is this times the problem's.
};

/// Null if the problem is not of this form, or if its graph is so narrow that the whole system is cheap to factor.
std::unique_ptr<ControlForm> find_control_form(const LinearProblem& problem);

}  // namespace perpend
