#pragma once

#include "core/linear_problem.hpp"
#include "methods/context.hpp"

namespace perpend {

/// The primal-dual active-set method, safeguarded by damped Fischer-Burmeister steps.
Stop run_active_set(const LinearProblem& problem, Vector& x, const Context& context);

}  // namespace perpend
