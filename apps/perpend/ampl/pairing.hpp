// A .nl file does not say which equation belongs to which variable, nor with which sign. Every choice has the same
// solutions, but the fast methods want a positive diagonal, and the robust ones a monotone matrix.
#pragma once

#include <perpend/types.hpp>
#include <vector>

namespace perpend::command {

struct Pair {
  int variable = 0;
  int equation = 0;
  double sign = 1;
};

/// `slopes` is the Jacobian of the constraints. Row j of `stated` holds the slopes of the condition that complements
/// variable j, if there is one. The two lists are of one length.
std::vector<Pair> pair_equations(const SparseMatrix& slopes, const SparseMatrix& stated,
                                 const std::vector<int>& variables, const std::vector<int>& equations);

}  // namespace perpend::command
