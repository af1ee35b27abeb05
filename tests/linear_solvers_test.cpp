#include <doctest/doctest.h>

#include <stdexcept>

#include "linear/direct/band.hpp"
#include "linear/direct/saddle_point.hpp"
#include "linear/entries.hpp"
#include "linear/newton_system.hpp"
#include "linear/ordering.hpp"
#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

constexpr std::array every_solver{LinearSolver::automatic, LinearSolver::cholmod, LinearSolver::umfpack,
                                  LinearSolver::band, LinearSolver::iterative};

/// Solves for a known answer, and returns the error.
double newton_error(NewtonSystem& system, const SparseMatrix& jacobian, const Vector& a, const Vector& b) {
  const Vector expected = Random(7).vector(a.size(), -1, 1);
  Vector rhs = a.cwiseProduct(expected) + b.cwiseProduct(evaluate(jacobian, Vector::Zero(a.size()), expected));
  system.set_jacobian(jacobian);
  return system.factor(a, b) == Factoring::ok && system.solve(rhs) ? distance(rhs, expected) : inf;
}

double plain_error(LinearSolver choice, const SparseMatrix& matrix) {
  LinearContext context{.choice = choice};
  NewtonSystem system(context);
  return newton_error(system, matrix, Vector::Zero(matrix.rows()), Vector::Ones(matrix.rows()));
}

}  // namespace

TEST_CASE("every linear solver solves Newton systems as values, patterns and sizes change") {
  for (const LinearSolver choice : every_solver) {
    LinearContext context{.choice = choice};
    NewtonSystem system(context);
    Random random(3);
    for (int round = 0; round < 12; ++round) {
      CAPTURE(choice);
      CAPTURE(round);
      const bool symmetric = choice == LinearSolver::cholmod || round % 2 == 0;
      const SparseMatrix jacobian =
          round < 4 ? grid_matrix(40, symmetric ? 0 : 1) : random_dominant(random, 20 * round, 2, symmetric);
      Vector a = random.vector(jacobian.rows(), 0, 1);
      Vector b = random.vector(jacobian.rows(), 0.1, 1);
      for (Eigen::Index i = 0; i < a.size(); ++i) {
        if (random.chance(0.3)) b[i] = 0;
        if (b[i] != 0 && random.chance(0.7)) a[i] = 0;
      }
      CHECK(newton_error(system, jacobian, a, b) < 1e-8);
    }
    CHECK(context.factorizations == 12);
  }
}

TEST_CASE("solvers with pivoting take a matrix with no diagonal") {
  for (const LinearSolver choice : {LinearSolver::automatic, LinearSolver::umfpack, LinearSolver::band}) {
    SparseMatrix matrix = tridiagonal(50, 1, 0, -1);
    matrix.prune(0.0);
    CHECK(plain_error(choice, matrix) < 1e-12);
    CHECK(plain_error(choice, mat({{1e-20, 1e5}, {1e-25, 1e-25}})) < 1e-10);
  }
}

TEST_CASE("a singular matrix is reported, and an indefinite one is told apart") {
  const Vector zero = Vector::Zero(2);
  const Vector one = Vector::Ones(2);
  const auto outcome = [&](LinearSolver choice, const SparseMatrix& matrix) {
    LinearContext context{.choice = choice};
    NewtonSystem system(context);
    system.set_jacobian(matrix);
    return system.factor(zero, one);
  };
  for (const LinearSolver choice : {LinearSolver::automatic, LinearSolver::umfpack, LinearSolver::band}) {
    CHECK(outcome(choice, mat({{1, 2}, {2, 4}})) == Factoring::singular);
    CHECK(outcome(choice, SparseMatrix(2, 2)) == Factoring::singular);
  }
  CHECK(outcome(LinearSolver::cholmod, mat({{1, 2}, {2, 1}})) == Factoring::not_definite);
}

TEST_CASE("auto and the iterative solver move on from a symmetric matrix that proves indefinite") {
  SparseMatrix matrix = grid_matrix(40);
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) matrix.coeffRef(i, i) = 3.9;
  CHECK(plain_error(LinearSolver::automatic, matrix) < 1e-9);
  CHECK(plain_error(LinearSolver::iterative, matrix) < 1e-6);
}

TEST_CASE("saddle-point systems are solved with either sign, whatever is dropped or shifted") {
  const SparseMatrix control = problems::make_lcp("control", 20).M;
  constexpr int primal = 800;
  Vector signs = Vector::Ones(control.rows());
  for (const double sign : {1.0, -1.0}) {
    signs.tail(400).setConstant(sign);
    const SparseMatrix jacobian = scale_rows(signs, control);
    REQUIRE(make_saddle_point(jacobian) != nullptr);
    LinearContext context;
    NewtonSystem system(context);
    Random random(6);
    for (int round = 0; round < 4; ++round) {
      Vector a = Vector::Zero(control.rows());
      Vector b = Vector::Ones(control.rows());
      for (int i = 400; i < (round == 0 ? primal : control.rows()); ++i) {
        if (round >= 2) a[i] = random.uniform(0, round == 2 ? 1e-3 : -1e-3);
        if (!random.chance(0.2)) continue;
        a[i] = 1;
        b[i] = 0;
      }
      CHECK(newton_error(system, jacobian, a, b) < 1e-6);
    }
  }
  CHECK(make_saddle_point(grid_matrix(5)) == nullptr);
}

TEST_CASE("a saddle point whose Hessian is not diagonal gets a symmetric factorization too") {
  constexpr int side = 25;
  constexpr int primal = side * side;
  for (const double sign : {1.0, -1.0}) {
    Random random(7);
    Entries entries;
    for_each_entry(grid_matrix(side), [&](int i, int j, double value) { entries.emplace_back(i, j, value); });
    for (int k = 0; k < primal / 3; ++k) {
      for (const int j : {3 * k, (3 * k) + 1}) {
        const double value = random.uniform(1, 2);
        entries.insert(entries.end(), {{primal + k, j, value}, {j, primal + k, sign * value}});
      }
    }
    const int size = primal + (primal / 3);
    const SparseMatrix jacobian = from_entries(size, size, entries);
    REQUIRE(make_saddle_point(jacobian) != nullptr);
    LinearContext symmetric;
    LinearContext general{.choice = LinearSolver::umfpack};
    for (LinearContext* context : {&symmetric, &general}) {
      NewtonSystem system(*context);
      for (const int held : {0, 5}) {
        Vector a = Vector::Zero(size);
        for (int i = 2; held > 0 && i < size; i += 3 * held) a[i] = 1;
        CHECK(newton_error(system, jacobian, a, (1 - a.array()).matrix()) < 1e-9);
      }
    }
    CHECK(symmetric.operations < general.operations);
  }
}

TEST_CASE("a named solver refuses a matrix that it cannot take") {
  CHECK_THROWS_WITH_AS(plain_error(LinearSolver::cholmod, grid_matrix(3, 1)), doctest::Contains("not symmetric"),
                       std::invalid_argument);
  Random random(4);
  CHECK_THROWS_WITH_AS(plain_error(LinearSolver::band, random_dominant(random, 8000, 3, true)),
                       doctest::Contains("band"), std::invalid_argument);
}

TEST_CASE("the band solver finds a narrow band behind a scattered numbering") {
  constexpr int size = 1009;
  Entries entries;
  const auto place = [](int i) { return i * 400 % size; };
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(place(i), place(i), 3);
    if (i > 0) entries.emplace_back(place(i), place(i - 1), -1);
    if (i > 0) entries.emplace_back(place(i - 1), place(i), 1);
  }
  const SparseMatrix matrix = from_entries(size, size, entries);
  CHECK(find_band_layout(matrix).widths.lower == 1);
  CHECK(plain_error(LinearSolver::band, matrix) < 1e-12);
}

TEST_CASE("the breadth-first order is a permutation, also where couplings go one way") {
  for (int seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Array<int> order = breadth_first_order(random_dominant(random, 30, seed % 3, false));
    std::ranges::sort(order);
    for (int i = 0; i < 30; ++i) REQUIRE(order[i] == i);
  }
}

TEST_CASE("symmetry is told from rounding and from a single wrong entry") {
  SparseMatrix matrix = grid_matrix(10);
  CHECK(symmetry_of(matrix) == Symmetry::exact);
  matrix.coeffRef(5, 6) *= 1 + epsilon;
  CHECK(symmetry_of(matrix) == Symmetry::to_last_digit);
  matrix.coeffRef(5, 6) *= 1 + 1e-13;
  CHECK(symmetry_of(matrix) == Symmetry::up_to_rounding);
  matrix.coeffRef(5, 6) *= 1 + 1e-9;
  CHECK(symmetry_of(matrix) == Symmetry::none);
}

TEST_CASE("a survey finds what the dense matrix shows") {
  for (int seed = 0; seed < 200; ++seed) {
    Random random(seed);
    const int size = random.integer(1, 12);
    SparseMatrix matrix = random_dominant(random, size, seed % 4, true);
    if (seed % 3 == 0) matrix.coeffs()[random.integer(0, static_cast<int>(matrix.nonZeros()) - 1)] *= -(seed % 2);
    const Eigen::MatrixXd dense = matrix;
    Vector norms;
    const MatrixSurvey survey = survey_matrix(matrix, norms);
    CHECK((survey.symmetry == Symmetry::exact) == (dense == dense.transpose()));
    CHECK(survey.has_symmetric_pattern == ((dense.array() == 0) == (dense.transpose().array() == 0)).all());
    CHECK(survey.least_diagonal == dense.diagonal().minCoeff());
    CHECK(distance(norms, dense.cwiseAbs().rowwise().sum()) < 1e-12);
  }
}

}  // namespace perpend::test
