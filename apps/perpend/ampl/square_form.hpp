// From a model's variables and constraints to a square problem, F(z) = rows * (bodies(x) - right_sides).
#pragma once

#include <vector>

#include "nl_model.hpp"

namespace perpend::command {

/// A free variable that only carries the value of one equation into one complementarity condition. Pyomo adds one for
/// every condition, which doubles the size and hides the matrix's symmetry and diagonal, so they are substituted out.
struct Carrier {
  int variable = 0;
  int equation = 0;
  double coefficient = 0;  ///< In that equation.
};

struct SquareForm {
  std::vector<int> unknowns{};     ///< The variable that each z_k is. The others are carriers, or fixed.
  std::vector<int> constraints{};  ///< The constraint that each is paired with.
  std::vector<Carrier> carriers{};
  Vector base{};  ///< x, but for the unknowns: zero for a carrier, and the value of a fixed variable.
  SparseMatrix rows{};
  SparseMatrix columns{};  ///< x = base + columns * z.
  Vector right_sides{};
};

/// Throws std::invalid_argument, with the reason, unless the model is a square complementarity problem.
SquareForm make_square(const NlModel& model);

}  // namespace perpend::command
