// The proximal terms that keep a scaled problem's Newton matrices nonsingular.
#pragma once

#include "methods/common/scaled_problem.hpp"

namespace perpend {

struct Regularization {
  Vector proximal;    ///< Part of the system. So small that its effect on F is lost in rounding.
  Vector stabilizer;  ///< Only part of the factors that precondition it.
};

/// Near the point x. Where one block's unknowns outgrow the other's, its shifts shrink in proportion.
Regularization regularization_at(const InnerLcp& lcp, const Vector& x);

}  // namespace perpend
