#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <perpend/solve.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

constexpr int grid_side = 95;

Result expect_few_steps(const Lcp& problem, int most_steps = 8, int threads = 1) {
  Result result = solve(problem, {.method = Method::multilevel, .tolerance = 1e-9, .threads = threads});
  CHECK(result.solved());
  CHECK(residual_of(problem, result.x) <= 1e-9);
  CHECK(result.iterations <= most_steps);
  CHECK(result.factorizations == 0);
  return result;
}

bool on_rim(Eigen::Index i) {
  return i < grid_side || i >= grid_side * (grid_side - 1) || i % grid_side == 0 || i % grid_side == grid_side - 1;
}

}  // namespace

TEST_CASE("multilevel takes few steps whatever the mesh's size, numbering or symmetry") {
  for (const std::string family :
       {"ball", "ball-shuffled", "two-sided", "torsion", "convection", "mesh", "rough", "mixed"}) {
    for (const int size : {1, 2, 7, 40, 127}) {
      CAPTURE(family);
      CAPTURE(size);
      expect_few_steps(problems::make_lcp(family, size));
    }
  }
  expect_few_steps(problems::make_lcp("ball3d", 21));
  expect_few_steps(problems::make_lcp("string", 5000));
  expect_few_steps(problems::make_lcp("signorini", 8));
}

TEST_CASE("multilevel solves elasticity numbered field by field, and with single displacements fixed") {
  Lcp problem = problems::make_lcp("signorini", 10);
  const auto size = static_cast<int>(problem.q.size());
  const auto keep = [&](const std::vector<int>& kept) {
    const SparseMatrix pick = selection(kept, size);
    problem = {pick * problem.M * SparseMatrix(pick.transpose()), problem.q(kept), problem.lower(kept)};
  };
  std::vector<int> kept(size);
  std::iota(kept.begin(), kept.end(), 0);
  SUBCASE("field by field") {
    std::ranges::stable_sort(kept, {}, [](int i) { return i % 3; });
    keep(kept);
  }
  SUBCASE("a sliding wall whose displacements were deleted") {
    std::erase_if(kept, [](int i) { return i % 33 == 0; });
    keep(kept);
  }
  SUBCASE("a sliding wall") {
    problem.upper = Vector::Constant(size, inf);
    for (int i = 0; i < size; i += 33) problem.lower[i] = problem.upper[i] = 0;
  }
  expect_few_steps(problem, 5);
}

TEST_CASE("multilevel finds planted solutions, whose active sets have no shape at all") {
  for (int seed = 0; seed < 16; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const SparseMatrix matrix = seed < 8 ? grid_matrix(40, seed % 2) : random_dominant(random, 900, 3, seed % 2 == 0);
    const auto [problem, solution] =
        plant(random, matrix, {.active = seed % 8 < 4 ? 0.02 : 0.5, .degenerate = 0.2, .boxed = seed % 4 < 2});
    CHECK(distance(expect_few_steps(problem, 20).x, solution) < 1e-6);
  }
}

TEST_CASE("multilevel copes with obstacles and loads too fine for a coarse level to see") {
  Lcp problem = problems::make_lcp("ball", grid_side);
  Random random(1);
  const auto anywhere = [&] { return random.integer(0, (grid_side * grid_side) - 1); };
  SUBCASE("spikes") {
    for (int k = 0; k < 20; ++k) problem.lower[anywhere()] = random.uniform(0.5, 1.5);
  }
  SUBCASE("point loads") {
    for (int k = 0; k < 20; ++k) problem.q[anywhere()] = random.uniform(-1, 1);
  }
  SUBCASE("an obstacle one row thin") {
    for (int i = 0; i < problem.q.size(); ++i) problem.lower[i] = i / grid_side == 50 ? problem.lower[i] : -inf;
  }
  expect_few_steps(problem, 10);
}

TEST_CASE("a repeated coarse pass does not undo what the steps found at a spike") {
  Lcp problem = problems::make_lcp("ball", 255);
  Random random(1);
  for (int k = 0; k < 30; ++k) {
    double& bound = problem.lower[random.integer(0, (255 * 255) - 1)];
    bound = std::max(bound, 0.0) + random.uniform(0, 1);
  }
  expect_few_steps(problem, 9);
}

TEST_CASE("multilevel finds where the stiff parts of a chain rest on rough ground") {
  constexpr int size = 1500;
  Entries entries;
  const auto stiffness = [](int link) { return link % 14 > 7 ? 100.0 : 1.0; };
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(i, i, stiffness(i) + stiffness(i + 1));
    if (i > 0) entries.emplace_back(i, i - 1, -stiffness(i));
    if (i + 1 < size) entries.emplace_back(i, i + 1, -stiffness(i + 1));
  }
  Lcp problem{from_entries(size, size, entries), Vector::Constant(size, 10.0 / size / size), Vector(size)};
  Random random(1);
  for (int round = 0; round < 60; ++round) {
    CAPTURE(round);
    const double waves = random.uniform(3, 15);
    for (int i = 0; i < size; ++i) problem.lower[i] = (0.2 * std::sin(waves * i / size)) + random.uniform(-0.1, -0.09);
    expect_few_steps(problem, 50);
  }
}

TEST_CASE("multilevel takes boundary conditions in every usual form") {
  Lcp fixed = problems::make_lcp("ball", grid_side);
  Lcp identity_rows = fixed;
  Lcp penalized = fixed;
  fixed.upper = Vector::Constant(fixed.q.size(), inf);
  Vector kept = Vector::Ones(fixed.q.size());
  for (Eigen::Index i = 0; i < kept.size(); ++i) kept[i] = on_rim(i) ? 0 : 1;
  identity_rows.M = scale_rows(kept, fixed.M);
  for (Eigen::Index i = 0; i < kept.size(); ++i) {
    if (!on_rim(i)) continue;
    fixed.lower[i] = fixed.upper[i] = 0.25;
    identity_rows.M.coeffRef(i, i) = 1;
    identity_rows.q[i] = -0.25;
    penalized.M.coeffRef(i, i) = 0x1p100;
    penalized.q[i] = -0x1p98;
  }
  const Vector solution = solve(fixed, {.method = Method::active_set}).x;
  CHECK(distance(expect_few_steps(fixed).x, solution) < 1e-6);
  CHECK(distance(expect_few_steps(identity_rows).x, solution) < 1e-6);
  CHECK(distance(solve(penalized, {.method = Method::multilevel, .max_iterations = 8}).x, solution) < 1e-6);
}

TEST_CASE("multilevel solves a floating membrane, whose matrix is singular") {
  Lcp problem = problems::make_lcp("ball", grid_side);
  const Vector row_sums = evaluate(problem.M, problem.q, Vector::Ones(problem.q.size()));
  for (Eigen::Index i = 0; i < row_sums.size(); ++i) problem.M.coeffRef(i, i) -= row_sums[i];
  problem.q.setConstant(4e-4);
  expect_few_steps(problem);
}

TEST_CASE("multilevel does not depend on the rows' units") {
  for (const std::string family : {"rough", "convection", "mixed"}) {
    CAPTURE(family);
    Lcp problem = problems::make_lcp(family, 50);
    const Vector solution = solve(problem, {.method = Method::active_set}).x;
    Random random(2);
    const Vector factors = random.vector(problem.q.size(), -27, 27).array().exp();
    problem.M = scale_rows(factors, problem.M);
    problem.q.array() *= factors.array();
    const Result result = solve(problem, {.method = Method::multilevel, .max_iterations = 12});
    CHECK(result.solved());
    CHECK(distance(result.x, solution) < 1e-7);
  }
}

TEST_CASE("multilevel recovers from a poor start") {
  const Lcp problem = problems::make_lcp("ball", 127);
  for (const double start : {-0.5, 5.0}) {
    const Result result =
        solve(problem, Vector::Constant(problem.q.size(), start), {.method = Method::multilevel, .tolerance = 1e-9});
    CHECK(result.solved());
    CHECK(result.iterations <= 10);
  }
}

TEST_CASE("multilevel on several threads is as good, and reproducible") {
  for (const std::string family : {"ball", "mixed", "mesh"}) {
    CAPTURE(family);
    const Lcp problem = problems::make_lcp(family, 200);
    CHECK(distance(expect_few_steps(problem, 8, 2).x, expect_few_steps(problem, 8, 2).x) == 0);
  }
}

TEST_CASE("multilevel gives up early on what it cannot solve, and auto moves on") {
  Lcp indefinite = problems::make_lcp("ball", 30);
  for (Eigen::Index i = 0; i < indefinite.q.size(); ++i) indefinite.M.coeffRef(i, i) = 3.2;
  indefinite.lower.setConstant(-inf);
  indefinite.q.setOnes();
  const Result alone = solve(indefinite, {.method = Method::multilevel});
  CHECK(alone.status == Status::stalled);
  CHECK(alone.iterations <= 10);
  const Result chained = solve(indefinite, {.tolerance = 1e-9});
  CHECK(residual_of(indefinite, chained.x) <= 1e-9);
  CHECK(chained.attempts.front().method == Method::multilevel);
  CHECK(chained.method == Method::active_set);

  CHECK(solve(problems::make_lcp("control", 5), {.method = Method::multilevel}).status == Status::stalled);
  CHECK_THROWS_AS(solve(indefinite, {.method = Method::multilevel, .linear_solver = LinearSolver::cholmod}),
                  std::invalid_argument);
}

TEST_CASE("auto lets a factorization finish when the cycles are slow and the active set is found") {
  Lcp problem = problems::make_lcp("mesh", 200);
  // With a unit for each unknown, constants are no longer the smooth errors.
  const Vector units = Random(1).vector(problem.q.size(), -1, 1).array().exp();
  problem.M = units.asDiagonal() * problem.M * units.asDiagonal();
  problem.lower.array() /= units.array();
  const Result result = solve(problem, {.tolerance = 1e-12});
  CHECK(residual_of(problem, result.x) <= 1e-12);
  REQUIRE(result.attempts.size() == 2);
  CHECK(result.attempts.front().outcome == "was converging slowly");
  CHECK(result.factorizations <= 3);
}

TEST_CASE("a compact solid gets coarse levels once smoothing alone proves slow") {
  for (const int side : {14, 22}) expect_few_steps(problems::make_lcp("inclusions", side), 16);
}

TEST_CASE("stretched bilinear elements, whose couplings have both signs, take few steps") {
  constexpr int side = 100;
  const SparseMatrix stiffness = tridiagonal(side, -1, 2, -1);
  const SparseMatrix mass = tridiagonal(side, 1, 4, 1) / 6;
  Entries entries;
  for (int i = 0; i < side * side; ++i) {
    for (SparseMatrix::InnerIterator across(mass, i / side); across; ++across) {
      for (SparseMatrix::InnerIterator along(mass, i % side); along; ++along) {
        const double value = (across.value() * stiffness.coeff(along.row(), i % side)) +
                             (1e-3 * stiffness.coeff(across.row(), i / side) * along.value());
        entries.emplace_back((across.row() * side) + along.row(), i, value);
      }
    }
  }
  Lcp problem = problems::make_lcp("ball", side);
  problem.M = from_entries(side * side, side * side, entries);
  const Result result = solve(problem, {.method = Method::multilevel, .multilevel = {.krylov_iterations = 5}});
  CHECK(residual_of(problem, result.x) < 1e-9);
  CHECK(result.iterations <= 8);
}

TEST_CASE("multilevel handles a problem whose unknowns are all known from the start") {
  const Lcp problem{mat({{2, 0}, {1, 1}}), vec({-1, 0}), vec({0, 3}), vec({1, 3})};
  CHECK(distance(expect_few_steps(problem).x, vec({0.5, 3})) == 0);
}

}  // namespace perpend::test
