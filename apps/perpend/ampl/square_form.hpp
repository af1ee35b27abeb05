// From a model's variables and constraints to a square problem,
// F(z) = rows * (bodies(x) - right_sides) - offsets.
#pragma once

#include <string_view>
#include <vector>

#include "nl_model.hpp"

namespace perpend::command {

inline constexpr std::string_view how_to_fix_a_variable =
    "To fix a complemented variable, such as a numeraire, give it equal lower and upper bounds, which drops its "
    "condition";

/// A free variable that only carries the value of one equation into one complementarity condition. Pyomo adds one for
/// every condition, which doubles the size and hides the matrix's symmetry and diagonal, so they are substituted out.
struct Carrier {
  int variable = 0;
  int equation = 0;
  double coefficient = 0;  ///< In that equation.
  int owner = 0;           ///< The variable that the condition complements.
};

struct SquareForm {
  std::vector<int> unknowns{};     ///< The variable that each z_k is. The others are carriers, or fixed.
  std::vector<int> constraints{};  ///< The constraint that each is paired with.
  /// Those left without a variable: inequalities that complement nothing, and surplus equations.
  std::vector<int> side_constraints{};
  std::vector<Carrier> carriers{};
  Vector base{};  ///< x, but for the unknowns: zero for a carrier, and the value of a fixed variable.
  SparseMatrix rows{};
  SparseMatrix columns{};  ///< x = base + columns * z.
  Vector right_sides{};
  Vector offsets{};
  Vector lower{};  ///< Of z.
  Vector upper{};
};

/// The problem to solve. It leaves out the side constraints, and keeps the bounds of variables that are paired with
/// equations, as a guide. Throws std::invalid_argument, with the reason, if the model has no such form.
SquareForm make_square(const NlModel& model);

/// The problem that a solution must pass. No bound excuses an equation, and each side of a side constraint is a further
/// row, whose unknown appears nowhere and is bounded by 0 so as to ask that row for its sign.
SquareForm make_strict(const NlModel& model, SquareForm form);

/// The entries of x that are unknowns, and then zeros for those of the side constraints.
Vector in_square_form(const SquareForm& form, const Vector& x);

}  // namespace perpend::command
