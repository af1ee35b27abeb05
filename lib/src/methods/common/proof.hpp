// From an approximate certificate of infeasibility to one that holds to the last digits.
#pragma once

#include "methods/common/scaled_problem.hpp"
#include "methods/context.hpp"

namespace perpend {

/// Sharpens `y`, weights on the scaled rows, and ends the solve if it then proves the problem infeasible.
bool try_proof(const ScaledProblem& problem, const Vector& y, const Context& context);

/// Whether y is close enough to a certificate to be worth try_proof(), for unknowns up to the size `reach`.
bool is_promising_proof(const InnerLcp& lcp, const Vector& y, double reach);

}  // namespace perpend
