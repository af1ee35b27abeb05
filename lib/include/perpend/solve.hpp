// Solving a problem once, and judging an answer. Bad input throws std::invalid_argument, which names the field and
// the index (counted from 0). Calls on different threads are independent.
#pragma once

#include <memory>
#include <optional>
#include <perpend/callbacks.hpp>
#include <perpend/options.hpp>
#include <perpend/problems.hpp>
#include <perpend/result.hpp>
#include <perpend/types.hpp>

namespace perpend {
namespace detail {
PERPEND_API std::shared_ptr<Result> solve(const Lcp& problem, const Vector& x0, const Options& options);
PERPEND_API std::shared_ptr<Result> solve(const Vlcp& problem, const Vector& x0, const Options& options);
PERPEND_API std::shared_ptr<Result> solve(const Mcp& problem, const McpCallbacks& callbacks, const Vector& x0,
                                          const Options& options);
PERPEND_API std::shared_ptr<Result> solve(const Qp& problem, const Vector& x0, const Options& options);
/// Null multipliers are estimated.
PERPEND_API Verdict check(const Qp& problem, const Vector& x, const Vector* multipliers,
                          std::optional<double> tolerance);
PERPEND_API Verdict check(const Mcp& problem, const McpCallbacks& callbacks, const Vector& x,
                          std::optional<double> tolerance);
PERPEND_API JacobianCheck check_jacobian(const Mcp& problem, const McpCallbacks& callbacks, const Vector& x);
}  // namespace detail

/// Starts from x0, clipped to the bounds. An empty x0 means 0.
/// A template only so that braces, as in solve(problem, {.tolerance = 1e-9}), always mean Options.
template <class = void>
Result solve(const Lcp& problem, const Vector& x0, const Options& options = {}) {
  return detail::adopt(detail::solve(problem, x0, options));
}
inline Result solve(const Lcp& problem, const Options& options = {}) { return solve(problem, Vector(), options); }

template <class = void>
Result solve(const Vlcp& problem, const Vector& x0, const Options& options = {}) {
  return detail::adopt(detail::solve(problem, x0, options));
}
inline Result solve(const Vlcp& problem, const Options& options = {}) { return solve(problem, Vector(), options); }

template <class = void>
Result solve(const Mcp& problem, const Vector& x0, const Options& options = {}) {
  return detail::adopt(detail::solve(problem, detail::callbacks_of(problem), x0, options));
}
inline Result solve(const Mcp& problem, const Options& options = {}) { return solve(problem, Vector(), options); }

/// Solves the optimality conditions (docs/quadratic.md). Result::f is Px + q + A'multipliers. A certificate has an
/// entry for each unknown and then one for each row: a direction in which the objective is unbounded, or the rows that
/// conflict.
template <class = void>
Result solve(const Qp& problem, const Vector& x0, const Options& options = {}) {
  return detail::adopt(detail::solve(problem, x0, options));
}
inline Result solve(const Qp& problem, const Options& options = {}) { return solve(problem, Vector(), options); }

/// Judges anyone's answer by the test that solve() applies to its own.
PERPEND_API Verdict check(const Lcp& problem, const Vector& x, std::optional<double> tolerance = {});
PERPEND_API Verdict check(const Vlcp& problem, const Vector& x, std::optional<double> tolerance = {});
inline Verdict check(const Mcp& problem, const Vector& x, std::optional<double> tolerance = {}) {
  return detail::check(problem, detail::callbacks_of(problem), x, tolerance);
}

/// Verdict::worst counts the unknowns, and then the rows.
template <class = void>
Verdict check(const Qp& problem, const Vector& x, const Vector& multipliers, std::optional<double> tolerance = {}) {
  return detail::check(problem, x, &multipliers, tolerance);
}
/// With the multipliers that fit x best.
inline Verdict check(const Qp& problem, const Vector& x, std::optional<double> tolerance = {}) {
  return detail::check(problem, x, nullptr, tolerance);
}

/// Compares `jacobian` with finite differences at x, clipped to the bounds; or, if there is none, checks that
/// `sparsity` misses no entry there.
inline JacobianCheck check_jacobian(const Mcp& problem, const Vector& x) {
  return detail::check_jacobian(problem, detail::callbacks_of(problem), x);
}

}  // namespace perpend
