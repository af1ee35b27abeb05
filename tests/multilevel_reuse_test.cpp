// What a Solver keeps of the multilevel method's set-up, and when it lets go.
#include <doctest/doctest.h>

#include <algorithm>
#include <perpend/solver.hpp>
#include <string>

#include "methods/multilevel/setup.hpp"
#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

void expect_resolved(Solver& solver, const Lcp& problem, int most_steps) {
  const Result result = solver.solve();
  CHECK(result.solved());
  CHECK(residual_of(problem, result.x) <= 1e-9);
  CHECK(result.iterations <= most_steps);
}

void add_to_diagonal(SparseMatrix& matrix, double shift) {
  for (Eigen::Index i = 0; i < matrix.cols(); ++i) matrix.coeffRef(i, i) += shift;
}

}  // namespace

TEST_CASE("multilevel follows a matrix through changes of values, symmetry, pattern and fixed unknowns") {
  for (const std::string family : {"ball", "ball-shuffled", "rough", "convection"}) {
    CAPTURE(family);
    Lcp problem = problems::make_lcp(family, 50);
    const auto size = static_cast<int>(problem.q.size());
    problem.upper = Vector::Constant(size, inf);
    Solver solver(problem, {.method = Method::multilevel, .tolerance = 1e-9});
    Random random(1);
    for (int round = 0; round < 30; ++round) {
      const int i = random.integer(0, size - 1);
      const int change = random.integer(0, 5);
      CAPTURE(change);
      if (change == 0) problem.M = scale_rows(random.vector(size, 0.8, 1.25), problem.M);
      if (change == 1) add_to_diagonal(problem.M, 1e-3);
      if (change == 2) problem.M.coeffRef(i, i) *= 3;
      if (change == 3) problem.upper[i] = problem.lower[i];
      if (change == 4) problem.upper.setConstant(inf);
      if (change == 5) {
        const double coupling = 0.1 * problem.M.coeff(i, i);
        problem.M.coeffRef(i, random.integer(0, size - 1)) -= coupling;
        problem.M.coeffRef(i, i) += coupling;
      }
      solver.update_matrix(problem.M);
      solver.update_bounds(problem.lower, problem.upper);
      expect_resolved(solver, problem, 12);
    }
  }
}

TEST_CASE("a warm solve follows an obstacle that moves by a cell in few steps, symmetric or not") {
  for (const char* family : {"ball", "convection"}) {
    CAPTURE(family);
    Lcp problem = problems::make_lcp(family, 200);
    Solver solver(problem, {.tolerance = 1e-9});
    REQUIRE(solver.solve().solved());
    for (int move = 0; move < 3; ++move) {
      std::ranges::rotate(problem.lower, problem.lower.begin() + 1);
      solver.update_bounds(problem.lower, problem.upper);
      const Result result = solver.solve();
      CHECK(residual_of(problem, result.x) <= 1e-9);
      CHECK(result.iterations <= 4);
    }
  }
}

TEST_CASE("a hierarchy made for a short time step is given up when the step grows long") {
  Lcp problem = problems::make_lcp("ball", 150);
  add_to_diagonal(problem.M, 0.5);
  Solver solver(problem, {.method = Method::multilevel, .tolerance = 1e-9});
  expect_resolved(solver, problem, 4);
  add_to_diagonal(problem.M, -0.5);
  solver.update_matrix(problem.M);
  expect_resolved(solver, problem, 12);
}

TEST_CASE("re-solves stay short while the matrix drifts to one that suits no hierarchy") {
  Lcp problem = problems::make_lcp("ball", 100);
  Random random(1);
  const auto change_units = [&](double spread) {
    const Vector units = random.vector(problem.q.size(), -spread, spread).array().exp();
    problem.M = units.asDiagonal() * problem.M * units.asDiagonal();
  };
  Solver solver(problem, {.tolerance = 1e-9, .multilevel = {.krylov_iterations = 5}});
  expect_resolved(solver, problem, 4);
  for (int round = 0; round < 8; ++round) {
    change_units(0.1);
    solver.update_matrix(problem.M);
    expect_resolved(solver, problem, 12);
  }
}

TEST_CASE("interpolation is kept for similar values only, and until it has cost enough cycles") {
  Lcp problem = problems::make_lcp("ball", 40);
  std::unique_ptr<MultilevelSetup> setup;
  const auto is_inherited_after = [&](double shift) {
    add_to_diagonal(problem.M, shift);
    if (setup) setup->matrix_changed = true;
    setup = set_up(std::move(setup), LinearProblem(problem.M, problem.q, problem.lower, {}, Storage::borrow), {});
    setup->reuse.record({.iterations = 4, .reduction = 1e-4});
    return setup->reuse.is_inherited();
  };
  CHECK_FALSE(is_inherited_after(0));
  CHECK(is_inherited_after(0.1));
  CHECK(setup->hierarchy.matrix(0).diagonal[0] == problem.M.coeff(0, 0));
  CHECK_FALSE(is_inherited_after(3));
  CHECK(is_inherited_after(0.1));
  setup->reuse.record({.iterations = 20, .reduction = 1e-4});
  CHECK_FALSE(is_inherited_after(0.1));
}

}  // namespace perpend::test
