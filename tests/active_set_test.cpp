#include <doctest/doctest.h>

#include <perpend/solve.hpp>

#include "support/lcp.hpp"

namespace perpend::test {

TEST_CASE("active-set finds planted solutions on every linear solver, with active unknowns exactly on their bounds") {
  for (const LinearSolver solver : {LinearSolver::automatic, LinearSolver::cholmod, LinearSolver::umfpack,
                                    LinearSolver::band, LinearSolver::iterative}) {
    for (int seed = 0; seed < 24; ++seed) {
      CAPTURE(solver);
      CAPTURE(seed);
      Random random(seed);
      const bool symmetric = solver == LinearSolver::cholmod || seed % 2 == 0;
      const SparseMatrix matrix = random_dominant(random, random.integer(1, 150), 3, symmetric);
      const auto [problem, solution] =
          plant(random, matrix, {.degenerate = seed % 3 == 0 ? 0.3 : 0, .boxed = seed % 4 < 2});
      const Result result = solve(problem, {.method = Method::active_set, .linear_solver = solver});
      REQUIRE(result.solved());
      CHECK(distance(result.x, solution) < 1e-8);
      const Vector f = evaluate(problem.M, problem.q, solution);
      CHECK(((f.array().abs() < 0.05) || (result.x.array() == solution.array())).all());
    }
  }
}

TEST_CASE("active-set does not cycle on P-matrices that are far from diagonally dominant") {
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int size = random.integer(3, 12);
    Eigen::MatrixXd factor(size, size);
    for (double& value : factor.reshaped()) value = random.uniform(-1, 1);
    Eigen::MatrixXd dense = factor.lazyProduct(factor.transpose());
    dense += (seed % 3) * 3 * (factor - factor.transpose());
    dense.diagonal().array() += 1e-3;
    const Lcp problem{dense.sparseView(), random.vector(size, -1, 1)};
    const Result result = solve(problem, {.method = Method::active_set, .tolerance = 1e-9});
    REQUIRE(result.solved());
    CHECK(residual_of(problem, result.x) <= 1e-9);
  }
}

TEST_CASE("active-set solves tridiagonal problems, whole or with entries missing, with and without a need to pivot") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int size = random.integer(2, 700);
    // Both are P-matrices, but elimination without pivoting is unstable on the second.
    SparseMatrix matrix =
        seed % 3 == 0 ? tridiagonal(size, -1, 2.1, -1) : tridiagonal(size, 1, seed % 3 == 1 ? 3 : 0.2, -1);
    if (seed % 2 == 0) matrix.prune([&](auto i, auto j, double /*value*/) { return i == j || i % 50 != 0; });
    const auto [problem, solution] = plant(random, matrix, {.boxed = seed % 4 < 2});
    const Result result = solve(problem, {.method = Method::active_set});
    REQUIRE(result.solved());
    CHECK(distance(result.x, solution) < 1e-8);
    CHECK(distance(result.f, evaluate(problem.M, problem.q, result.x)) < 1e-14);
  }
}

TEST_CASE("active-set leaves a cycle of undamped steps") {
  // From any corner, undamped steps on this P-matrix go round three guesses for ever.
  const Lcp problem{mat({{1, 2, 0}, {0, 1, 2}, {2, 0, 1}}), vec({-1, -1, -1})};
  const Result result = solve(problem, vec({1, 0, 0}), {.method = Method::active_set});
  REQUIRE(result.solved());
  CHECK(distance(result.x, vec({1.0 / 3, 1.0 / 3, 1.0 / 3})) < 1e-12);
}

TEST_CASE("active-set solves a singular contact problem") {
  const Lcp problem{mat({{1, 1, 0}, {1, 1, 0}, {0, 0, 0}}), vec({-2, -2, 1})};
  const Result result = solve(problem, {.method = Method::active_set});
  REQUIRE(result.solved());
  CHECK(result.x[0] + result.x[1] == doctest::Approx(2));
  CHECK(result.x[2] == 0);
}

TEST_CASE("active-set gives up on an infeasible problem") {
  const Lcp problem{mat({{1, -1}, {-1, 1}}), vec({-1, -1})};
  const Result result = solve(problem, {.method = Method::active_set});
  CHECK(result.status == Status::stalled);
  CHECK(result.iterations < 100);
  CHECK(result.residual == doctest::Approx(residual_of(problem, result.x)));
}

}  // namespace perpend::test
