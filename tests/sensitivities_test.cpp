#include <doctest/doctest.h>

#include <cmath>
#include <perpend/solve.hpp>
#include <perpend/solver.hpp>
#include <stdexcept>

#include "problems/families.hpp"
#include "support/lcp.hpp"
#include "support/vertical.hpp"

namespace perpend::test {
namespace {

/// The bounds of a fixed unknown move together.
Change random_change(Random& random, const Lcp& problem) {
  const Eigen::Index size = problem.q.size();
  Change change{random.vector(size, -1, 1), random.vector(size, -1, 1), random.vector(size, -1, 1)};
  for (Eigen::Index i = 0; i < std::min(problem.lower.size(), problem.upper.size()); ++i) {
    if (problem.lower[i] == problem.upper[i]) change.upper[i] = change.lower[i];
  }
  return change;
}

Lcp changed_by(Lcp problem, const Change& change, double step) {
  if (problem.lower.size() == 0) problem.lower.setZero(problem.q.size());
  problem.q += step * change.q;
  problem.lower += step * change.lower;
  if (problem.upper.size() != 0) problem.upper += step * change.upper;
  return problem;
}

void check_adjoint_identity(Solver& solver, const Change& change, const Vector& dx, Random& random) {
  const Vector weights = random.vector(dx.size(), -1, 1);
  const Adjoint adjoint = solver.adjoint(weights);
  const double along = adjoint.q.dot(change.q) + adjoint.lower.dot(change.lower) + adjoint.upper.dot(change.upper);
  CHECK(std::abs(along - weights.dot(dx)) <= 1e-9 * dx.norm());
  CHECK(adjoint.factorizations == 0);
}

void check_against_differences(const Lcp& problem, const Options& options, Random& random) {
  Solver solver(problem, options);
  REQUIRE(solver.solve().solved());
  const Change change = random_change(random, problem);
  const Derivative derivative = solver.derivative(change);
  CHECK(!derivative.degenerate);
  CHECK(derivative.factorizations <= 2);  // Cholesky may first have to find the matrix indefinite.
  constexpr double step = 1e-7;
  const auto solved_at = [&](double at) { return solve(changed_by(problem, change, at), {Method::active_set}).x; };
  const Vector differences = (solved_at(step) - solved_at(-step)) / (2 * step);
  CHECK(distance(derivative.x, differences) <= 1e-6 * differences.lpNorm<Eigen::Infinity>());
  check_adjoint_identity(solver, change, derivative.x, random);
}

}  // namespace

TEST_CASE("sensitivities agree with finite differences for every linear solver") {
  Random random(3);
  for (const LinearSolver solver : {LinearSolver::automatic, LinearSolver::cholmod, LinearSolver::umfpack,
                                    LinearSolver::band, LinearSolver::iterative}) {
    for (const Method method : {Method::automatic, Method::active_set, Method::interior_point}) {
      for (const bool symmetric : {true, false}) {
        if (!symmetric && solver == LinearSolver::cholmod) continue;
        CAPTURE(solver);
        CAPTURE(method);
        CAPTURE(symmetric);
        const Lcp problem = plant(random, grid_matrix(14, symmetric ? 0 : 2), {.boxed = true}).problem;
        check_against_differences(problem, {.method = method, .linear_solver = solver}, random);
      }
    }
  }
}

TEST_CASE("sensitivities agree with finite differences where rows are exchanged, and for saddle points") {
  Random random(4);
  check_against_differences(plant(random, tridiagonal(40, -3, 1, 3), {.boxed = true}).problem, {}, random);
  check_against_differences(plant(random, random_dominant(random, 200, 4, false)).problem, {}, random);
  const Lcp control = problems::make_lcp("control", 30);
  Solver solver(control);
  const Vector x = solver.solve().x;
  const Change change = random_change(random, control);
  const Vector dx = solver.derivative(change).x;
  CHECK(residual_of(changed_by(control, change, 1e-10), x + 1e-10 * dx) < 1e-12 + residual_of(control, x));
  check_adjoint_identity(solver, change, dx, random);
}

TEST_CASE("sensitivities use the solve's factors, but never stale ones") {
  Random random(5);
  Lcp problem = plant(random, grid_matrix(14, 1), {.boxed = true}).problem;
  const Change change = random_change(random, problem);
  Solver solver(problem, {.method = Method::active_set});
  REQUIRE(solver.solve().solved());
  const Derivative before = solver.derivative(change);
  CHECK(before.factorizations == 0);

  solver.update_matrix(3 * problem.M);
  solver.update_q(3 * problem.q);
  REQUIRE(solver.solve().iterations == 0);
  CHECK(distance(solver.derivative({3 * change.q, change.lower, change.upper}).x, before.x) < 1e-12);

  Solver multilevel(problem, {.method = Method::multilevel});
  REQUIRE(multilevel.solve().solved());
  CHECK(multilevel.derivative(change).factorizations == 1);
  CHECK(multilevel.derivative(change).factorizations == 0);
  CHECK(distance(multilevel.derivative(change).x, before.x) < 1e-12);
}

TEST_CASE("sensitivities of a large problem recover a planted derivative") {
  for (const double wind : {0.0, 0.05}) {
    Random random(6);
    const SparseMatrix matrix = scale_rows(random.vector(190L * 190, 1, 100), grid_matrix(190, wind));
    const auto [problem, solution] = plant(random, matrix, {.active = 0.02});
    Solver solver(problem);
    REQUIRE(solver.solve().solved());
    const Vector dx = random.vector(solution.size(), -1, 1);
    const Change change{evaluate(matrix, 0 * dx, -dx), dx, 0 * dx};
    CHECK(distance(solver.derivative(change).x, dx) < 1e-8);
    check_adjoint_identity(solver, change, dx, random);
  }
}

TEST_CASE("a degenerate solution is flagged in any units, and no other is") {
  Random random(7);
  for (int round = 0; round < 60; ++round) {
    CAPTURE(round);
    const bool degenerate = round % 2 == 1;
    auto [problem, solution] = plant(random, grid_matrix(13, round % 3));
    if (degenerate) {
      Eigen::Index tied = 0;
      const double force = evaluate(problem.M, problem.q, solution).maxCoeff(&tied);
      problem.q[tied] -= force;
    }
    const double unit = std::pow(10, random.integer(-12, 12));
    const Vector rows = std::pow(10, random.integer(-9, 9)) * random.vector(solution.size(), 1, 100);
    Solver solver(Lcp{scale_rows(rows, problem.M), unit * rows.cwiseProduct(problem.q)},
                  {.method = round % 4 < 2 ? Method::multilevel : Method::active_set});
    REQUIRE(solver.solve().solved());
    CHECK(solver.derivative({}).degenerate == degenerate);
    CHECK(solver.adjoint(solution).degenerate == degenerate);
  }
}

TEST_CASE("sensitivities of vertical problems agree with finite differences") {
  Random random(8);
  for (int round = 0; round < 20; ++round) {
    Vlcp problem = plant_vertical(random, {.bounds = true}).problem;
    Solver solver(problem, {.tolerance = 1e-13});
    const Vector x = solver.solve().x;
    const Change change{random.vector(problem.q.size(), -1, 1), random.vector(x.size(), -1, 1), 0 * x};
    const Derivative derivative = solver.derivative(change);
    CHECK(!derivative.degenerate);
    check_adjoint_identity(solver, change, derivative.x, random);
    problem.q += 1e-6 * change.q;
    problem.lower += 1e-6 * change.lower;
    CHECK(distance(derivative.x, (solve(problem, {.tolerance = 1e-13}).x - x) / 1e-6) < 1e-6);
  }
  Solver tied(Vlcp{mat({{2}, {1}}), vec({-2, -1}), {2}});
  REQUIRE(tied.solve().solved());
  CHECK(tied.derivative({}).degenerate);
}

TEST_CASE("sensitivities of a nonlinear problem match its closed form") {
  // x_0 = sqrt((demand - q_0) / x_1), with x_1 on its upper bound 1.
  double demand = 4;
  const auto function = [&](const Vector& x, Vector& f) { f = vec({(x[0] * x[0] * x[1]) - demand, -1}); };
  Solver solver(Mcp{.function = function, .upper = vec({inf, 1})}, vec({1, 1}));
  REQUIRE(solver.solve().solved());
  demand = 5;
  CHECK_THROWS_WITH_AS(solver.derivative({}), doctest::Contains("F has changed"), std::invalid_argument);
  demand = 4;
  CHECK(distance(solver.derivative({.q = vec({1, 1})}).x, vec({-0.25, 0})) < 1e-6);
  CHECK(distance(solver.adjoint(vec({1, 0})).upper, vec({0, -1})) < 1e-6);
  CHECK(!solver.derivative({}).degenerate);
}

TEST_CASE("sensitivities are refused where there are none") {
  const auto refused = [](Solver& solver, const char* cause) {
    CHECK_THROWS_WITH_AS(solver.derivative({}), doctest::Contains(cause), std::invalid_argument);
    CHECK_THROWS_WITH_AS(solver.adjoint(vec({1})), doctest::Contains(cause), std::invalid_argument);
  };
  Solver solver(Lcp{mat({{2}}), vec({-2})});
  refused(solver, "has not been called");
  solver.solve();
  CHECK_THROWS_WITH_AS(solver.derivative({.q = vec({1, 2})}), doctest::Contains("change.q"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(solver.adjoint(vec({NAN})), doctest::Contains("weights[0]"), std::invalid_argument);
  CHECK_THROWS(solver.update_q(vec({1, 2})));
  CHECK(solver.derivative({.q = vec({1})}).x[0] == -0.5);
  solver.update_q(vec({1}));
  refused(solver, "q was updated");
  solver.solve();
  CHECK(solver.derivative({.q = vec({1}), .lower = vec({3})}).x[0] == 3);
  solver.update_bounds(vec({1}));
  refused(solver, "bounds were updated");
  solver.update_matrix(mat({{-1}}));
  refused(solver, "matrix was updated");
  solver.update_q(vec({-1}));
  solver.solve();
  refused(solver, "ended with status");
}

TEST_CASE("sensitivities tell a matrix that is singular up to rounding from one in mixed units") {
  Random random(9);
  for (const int side : {2, 5, 12, 40}) {
    SparseMatrix floating = 0.1 * grid_matrix(side, side % 5);
    const Vector ones = Vector::Ones(floating.cols());
    floating.diagonal() -= evaluate(floating, 0 * ones, ones);
    const Vector x = random.vector(ones.size(), 1, 2);
    Solver solver(Lcp{floating, evaluate(floating, 0 * x, -x)});
    REQUIRE(solver.solve(x).solved());
    CHECK_THROWS_WITH_AS(solver.derivative({}), doctest::Contains("singular"), std::runtime_error);
  }
  Solver mixed(Lcp{mat({{2, 1e-15}, {1, 2e-15}}), vec({-3, -3}), vec({-inf, -inf})});
  REQUIRE(mixed.solve(vec({1, 1e15})).solved());
  CHECK(mixed.derivative({.q = vec({3, 3})}).x[1] == doctest::Approx(-1e15));
}

}  // namespace perpend::test
