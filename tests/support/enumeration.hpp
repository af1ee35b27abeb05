// Exact answers for small problems with integer data, and a check of certificates that owes nothing to the library.
#pragma once

#include <array>
#include <string_view>

#include "support/lcp.hpp"

namespace perpend::test {

enum class Kind : std::uint8_t { definite, semidefinite, p0, indefinite, degenerate, boxed, infeasible };
constexpr std::array<std::string_view, 7> kind_names{"definite",   "semidefinite", "P0",        "indefinite",
                                                     "degenerate", "boxed",        "infeasible"};

struct SmallProblem {
  Lcp problem;  ///< With both bounds at full length.
  bool monotone = false;
};
/// Up to six unknowns, with small integers throughout.
SmallProblem draw_small_problem(Random& random, Kind kind);

/// Whether any of the 3^n complementary faces has a point, in integer arithmetic.
bool has_solution(const Lcp& problem);
/// Whether any point of the box gives F the signs that a solution needs, likewise.
bool has_feasible_point(const Lcp& problem);

/// Whether y has a certificate's signs and y'F is negative on the box, up to slopes of 1e-14 of their terms.
bool is_certificate(const Lcp& problem, const Vector& y);

/// The same problem with each row multiplied by up to 10^decades either way, and x counted in the given unit.
Lcp in_other_units(Random& random, const Lcp& problem, double decades, double unit);

}  // namespace perpend::test
