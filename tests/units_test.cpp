#include <doctest/doctest.h>

#include <cmath>
#include <perpend/solve.hpp>

#include "support/enumeration.hpp"
#include "support/hard_lcp.hpp"

namespace perpend::test {
namespace {

Lcp with_default_bounds(Lcp problem) {
  if (problem.lower.size() == 0) problem.lower = Vector::Zero(problem.q.size());
  if (problem.upper.size() == 0) problem.upper = Vector::Constant(problem.q.size(), inf);
  return problem;
}

}  // namespace

TEST_CASE("the units of the rows and of x do not change a unique solution") {
  for (const Method method : {Method::automatic, Method::interior_point, Method::lemke}) {
    for (int seed = 0; seed < 24; ++seed) {
      CAPTURE(method);
      CAPTURE(seed);
      Random random(seed);
      SparseMatrix matrix = grid_matrix(method == Method::automatic ? 20 : 8, seed % 2);
      if (seed % 3 == 1) matrix = random_dominant(random, 60, 3, seed % 2 == 0);
      if (seed % 3 == 2) {
        matrix = kkt_matrix(random, 40, 1);
        matrix += tridiagonal(static_cast<int>(matrix.rows()), 0, 1e-3, 0);
      }
      const auto [problem, solution] = plant(random, matrix, {.degenerate = 0.2, .boxed = seed % 4 < 2});
      const double unit = std::pow(10.0, random.uniform(-12, 12));
      const Result result = solve(in_other_units(random, with_default_bounds(problem), 12, unit), {.method = method});
      REQUIRE(result.solved());
      CHECK(distance(unit * result.x, solution) < 1e-6);
    }
  }
}

TEST_CASE("rows in mixed units do not hide that a singular problem is monotone") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Lcp problem = plant(random, kkt_matrix(random, 150, seed % 2), {.degenerate = 0.3, .boxed = true}).problem;
    // CHOLMOD takes the matrix only if its symmetry has been recovered.
    const Result result = solve(in_other_units(random, problem, 12, 0x1p30),
                                {.method = Method::interior_point, .linear_solver = LinearSolver::cholmod});
    REQUIRE(result.solved());
    CHECK(residual_of(problem, 0x1p30 * result.x) < 1e-7);
  }
}

TEST_CASE("an ill-conditioned problem whose solution dwarfs its data is solved, not mistaken for a drift") {
  constexpr int size = 200'000;
  const Result result = solve(Lcp{0.3 * tridiagonal(size, -1, 2, -1), Vector::Constant(size, -0.3)});
  REQUIRE(result.solved());
  CHECK(result.x[(size / 2) - 1] == doctest::Approx(0.25 * size * ((size / 2.0) + 1)).epsilon(1e-5));
}

}  // namespace perpend::test
