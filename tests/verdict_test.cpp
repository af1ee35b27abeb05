#include <doctest/doctest.h>

#include <cmath>
#include <perpend/solve.hpp>

#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {

TEST_CASE("a given tolerance bounds the natural residual, at a finite point inside the bounds") {
  const Lcp problem{mat({{1, 0}, {0, 1}}), vec({-1, 1})};
  CHECK(check(problem, vec({1, 0}), 0).solved);
  CHECK(check(problem, vec({1.0009, 0}), 1e-3).solved);
  const Verdict off = check(problem, vec({1, 0.002}), 1e-3);
  CHECK(!off.solved);
  CHECK(off.residual == 0.002);
  CHECK(off.worst == 1);
  CHECK(!check(problem, vec({1, -1e-300}), 1e-3).solved);
  CHECK(!check(problem, vec({NAN, 0}), 1e-3).solved);
  CHECK(!check(problem, vec({inf, 0}), 1e300).solved);
}

TEST_CASE("a point that has run off to infinity solves no infeasible problem") {
  for (const double size : {1e9, 1e13, 1e17, 1e30, 1e200}) {
    CAPTURE(size);
    for (const std::optional<double> tolerance : {std::optional<double>(), std::optional(1e-8)}) {
      CHECK(!check(Lcp{mat({{1, -1}, {-1, 1}}), vec({-1, -1})}, vec({size, size}), tolerance).solved);
      CHECK(!check(Lcp{mat({{0}}), vec({-1})}, vec({size}), tolerance).solved);
    }
  }
}

TEST_CASE("a residual that rounding hides does not pass") {
  // In the last row 1e17 + 1 - 1e17 rounds to 0.
  const Lcp problem{mat({{1, 0, 0}, {0, 1, 0}, {1, 1, -1}}), vec({-1e17, -1, 0})};
  CHECK(!check(problem, vec({1e17, 1, 1e17}), 1e-8).solved);
}

TEST_CASE("with no tolerance, tiny data is not solved at zero and huge data is not stalled") {
  const Lcp base = problems::make_lcp("torsion", 15);
  const Vector solution = solve(base, {.tolerance = 1e-14}).x;
  for (const double row_unit : {1e-12, 1.0, 2e11}) {
    for (const double x_unit : {1e-12, 1.0, 1e12}) {
      const Lcp problem{row_unit * base.M, row_unit * x_unit * base.q, x_unit * base.lower, x_unit * base.upper};
      CHECK(!check(problem, Vector::Zero(solution.size())).solved);
      CHECK(!check(problem, x_unit * (1 - 1e-6) * solution).solved);
      const Result result = solve(problem);
      CHECK(result.solved());
      CHECK(distance(result.x / x_unit, solution) < 1e-8);
    }
  }
}

TEST_CASE("with no tolerance, neither a huge bound nor a runaway x excuses an unbalanced load") {
  CHECK(distance(solve(Lcp{mat({{1, 0}, {0, 1}}), vec({-1, 0}), vec({0, 1e15})}).x, vec({1, 1e15})) == 0);
  // In both, the first two rows sum to -2.
  CHECK(!solve(Lcp{mat({{1, -1, 0}, {-1, 1, 0}, {-1, 0, 1}}), vec({-1, -1, 0}), vec({1e6, 0, 0})}).solved());
  CHECK(!solve(Lcp{mat({{1, -1, 0}, {-1, 1, 0}, {0, 0, 1}}), vec({-1, -1, -1e9})}).solved());
}

TEST_CASE("with no tolerance, a large unknown does not hide a small one") {
  const Lcp problem{mat({{1, 0}, {0, 1}}), vec({-1e6, -1e-6})};
  CHECK(!check(problem, vec({1e6, 0})).solved);
  CHECK(distance(solve(problem, vec({1e6, 0})).x, vec({1e6, 1e-6})) < 1e-15);
}

}  // namespace perpend::test
