#include <doctest/doctest.h>

#include <perpend/solve.hpp>

#include "problems/families.hpp"
#include "support/vertical.hpp"

namespace perpend::test {
namespace {

/// One iteration at a tolerance that smoothing cannot reach in it: only the exact-solution test can succeed.
bool ends_in_first_test(const Vlcp& problem, const Vector& x0, double gamma = 1e-3) {
  const Options options{
      .method = Method::entropy, .tolerance = 1e-14, .max_iterations = 1, .entropy = {.gamma = gamma}};
  const Result result = solve(problem, x0, options);
  return result.solved() && result.iterations == 1 && residual_of(problem, result.x) <= 1e-14;
}

}  // namespace

TEST_CASE("entropy's exact-solution test covers all four cases") {
  const SparseMatrix matrix = mat({{2, -1}, {3, 1}, {-1, 2}});
  Vlcp problem{.N = matrix, .block_sizes = {2, 1}};
  Vector x0 = vec({0.001, 0.002});
  SUBCASE("(i): some unknowns and some rows are positive") {
    problem.q = vec({-2, -3, 2});
    x0[0] += 1;
  }
  SUBCASE("(ii): every row is zero, so there are more equations than unknowns") {
    problem.q = vec({-1, -4, -1});
    x0 += vec({1, 1});
  }
  SUBCASE("(iii): every unknown is zero") { problem.q = vec({1, 0, 0}); }
  SUBCASE("(iv): everything is zero") { problem.q = vec({0, 0, 0}); }
  CHECK(ends_in_first_test(problem, x0));
  CHECK_FALSE(ends_in_first_test(problem, x0, 1e-9));
}

TEST_CASE("entropy's exact-solution test solves a rank-deficient system") {
  // The solutions are the segment x_0 + 3 x_1 = 4, and the rows are multiples of each other only up to rounding.
  const Vlcp problem{mat({{0.1, 0.3}, {0.2, 0.6}, {0.7, 2.1}}), vec({-0.4, -0.8, -2.8}), {2, 1}};
  const Vector x0 = vec({1.001, 1.002});
  REQUIRE(ends_in_first_test(problem, x0));
  CHECK(distance(solve(problem, x0, {.method = Method::entropy}).x, x0) < 0.003);
}

TEST_CASE("entropy solves singular semidefinite problems, on which its Jacobian is singular by underflow") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int n = random.integer(2, 12);
    Eigen::MatrixXd factor(n, (n + 1) / 2);
    for (double& value : factor.reshaped()) value = random.integer(0, 4);
    factor.col(0).array() += 1;
    const Eigen::MatrixXd dense = factor.lazyProduct(factor.transpose());
    const Lcp problem = plant(random, dense.sparseView()).problem;
    const Result result = solve(problem, {.method = Method::entropy, .tolerance = 1e-9});
    CHECK(result.solved());
    CHECK(residual_of(problem, result.x) <= 1e-9);
  }
}

TEST_CASE("entropy finds planted solutions of plain LCPs with any finite lower bounds") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int n = random.integer(1, 60);
    auto [problem, solution] =
        plant(random, random_dominant(random, n, 3, seed % 2 == 0), {.degenerate = (seed % 3) * 0.3});
    problem.lower = random.vector(n, -2, 2);
    problem.q = evaluate(problem.M, problem.q, -problem.lower);
    const Result result = solve(problem, {.method = Method::entropy});
    REQUIRE(result.solved());
    CHECK(distance(result.x, solution + problem.lower) < 1e-8);
  }
}

TEST_CASE("entropy needs intermediate values of mu on a discretized control problem") {
  const Vlcp problem = problems::make_vlcp("hjb", 31);
  Options options{.method = Method::entropy, .max_iterations = 60};
  const Result result = solve(problem, options);
  REQUIRE(result.solved());
  CHECK(residual_of(problem, result.x) < 1e-11);
  options.entropy.intermediate_mu = false;
  CHECK(solve(problem, options).status == Status::iteration_limit);
}

TEST_CASE("entropy as published solves a well-scaled problem in a few iterations") {
  const Lcp problem{tridiagonal(200, 1, 4, -2), Vector::LinSpaced(200, -1, 1)};
  const Options options{.method = Method::entropy, .entropy = {.intermediate_mu = false}};
  const Result result = solve(problem, Vector::Constant(200, 5), options);
  REQUIRE(result.solved());
  CHECK(result.iterations <= 6);
  CHECK(residual_of(problem, result.x) < 1e-12);
}

}  // namespace perpend::test
