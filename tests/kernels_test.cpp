// Each vector kernel beside a plain loop, and each instruction set beside the other.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "base/quad.hpp"
#include "linear/multigrid/hierarchy.hpp"
#include "linear/multigrid/node_layout.hpp"
#include "linear/structure.hpp"
#include "linear/transpose.hpp"
#include "methods/multilevel/coarse_pass.hpp"
#include "methods/multilevel/row_excess.hpp"
#include "problem/affine_map.hpp"
#include "problem/validation.hpp"
#include "problems/families.hpp"
#include "support/lcp.hpp"
#include "verdict/linear/extremes.hpp"

namespace perpend::test {
namespace {

/// Rows of every length up to 13, none of which reads column 0.
template <class Value>
Rows<Value> ragged_rows(Random& random, int columns) {
  return assemble_rows<Value>(Team(), 70, 0, [&](int i, int /*worker*/, RowWriter<Value>& writer) {
    const int length = i % 14;
    const auto room = writer.room(length);
    for (int k = 0; k < length; ++k) {
      room.column[k] = random.integer(1, columns - 1);
      room.value[k] = static_cast<Value>(random.uniform(-1, 1));
    }
    writer.finish(length);
  });
}

/// The point after a coarse-to-fine pass and two steps, which between them run every kernel.
Vector after_two_steps(const Lcp& problem, InstructionSet set) {
  const Team team(1, set);
  SparseMatrix transposed;
  transpose_matrix(problem.M, transposed);
  Hierarchy hierarchy(make_level_matrix(transposed, {}, {}, team),
                      {.symmetric = symmetry_of(problem.M) != Symmetry::none}, team,
                      nodes_in(find_node_layout(transposed), {}));
  Stepper stepper(hierarchy);
  const Vector upper = Vector::Constant(problem.q.size(), inf);
  Vector x = problem.lower.cwiseMax(0);
  const LevelProblem level{0, values_of(problem.q), values_of(problem.lower), values_of(upper), values_of(x)};
  const auto has_time = [] { return true; };
  stepper.begin(level);
  CoarsePass(hierarchy, stepper).run(level, 3, false, has_time);
  for (int step = 0; step < 2; ++step) stepper.step({.most_iterations = 2}, has_time);
  CHECK(distance(stepper.f(), evaluate(problem.M, problem.q, x)) < 1e-12);
  return x;
}

}  // namespace

TEST_CASE("a quad does to each lane what the plain operation does") {
  Random random(1);
  for (int round = 0; round < 20; ++round) {
    const Vector a = random.vector(4, -1, 1);
    const Vector b = random.vector(4, -1, 1);
    const Quad first = Quad::load(a.data());
    const Quad second = Quad::load(b.data());
    const auto lanes = [](Quad quad) {
      Vector values(4);
      quad.store(values.data());
      return values;
    };
    CHECK(lanes(first + second) == a + b);
    CHECK(lanes(first - second) == a - b);
    CHECK(lanes(first * second) == a.cwiseProduct(b));
    CHECK(lanes(first.abs()) == a.cwiseAbs());
    CHECK(lanes(first.min(second)) == a.cwiseMin(b));
    CHECK(lanes(first.max(second)) == a.cwiseMax(b));
    CHECK(lanes(Quad::gather(a.data(), std::array{3, 2, 1, 0}.data())) == a.reverse());
    CHECK(lanes(first.first(round % 5)) == (Vector(4) << a.head(round % 5), Vector::Zero(4 - (round % 5))).finished());
    CHECK(first.least() == a.minCoeff());
    CHECK(first.largest() == a.maxCoeff());
    CHECK(std::abs(first.sum() - a.sum()) < 1e-14);
  }
}

TEST_CASE_TEMPLATE("a row's product is that of a plain loop, whatever lies past the row's end", Value, float, double) {
  Random random(2);
  const Rows<Value> rows = ragged_rows<Value>(random, 1000);
  for (int i = 0; i < rows.size(); ++i) {
    Vector x = Vector::Constant(1000, std::numeric_limits<double>::quiet_NaN());
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) x[rows.column[k]] = random.uniform(-1, 1);
    double expected = 0;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) expected += rows.value[k] * x[rows.column[k]];
    for (const InstructionSet set : {InstructionSet::plain, best_instruction_set()}) {
      for (const bool lengths_repeat : {false, true}) {
        RowsView<Value> view = rows.view();
        view.lengths_repeat = lengths_repeat;
        CHECK(std::abs(run_kernel(set, [&] { return view.dot(i, x.data()); }) - expected) < 1e-13);
      }
    }
  }
}

TEST_CASE("the extremes of a point are those of a plain loop, and one bad entry anywhere is noticed") {
  Random random(4);
  for (const int size : {1, 2, 3, 4, 5, 11, 515, 1030}) {
    const Box box =
        size % 2 == 0 ? make_box({}, {}, size) : make_box(random.vector(size, -1, 0), random.vector(size, 1, 2), size);
    const Vector weights = random.vector(size, 0.1, 10);
    Vector x = random.vector(size, 0, 1);
    Vector f = random.vector(size, -2, 2);
    Extremes expected{.x_size = x.maxCoeff()};
    for (int i = 0; i < size; ++i) {
      const auto natural = [&](double value) {
        return std::abs(std::clamp(value, x[i] - box.upper[i], x[i] - box.lower[i]));
      };
      expected.residual = std::max(expected.residual, natural(f[i]));
      expected.error = std::max(expected.error, natural(f[i] * weights[i]));
    }
    const Extremes found = find_extremes(box, x, f, &weights, Team());
    CHECK(found.sound);
    CHECK(distance(vec({found.residual, found.error, found.x_size}),
                   vec({expected.residual, expected.error, expected.x_size})) < 1e-14);
    for (int i = std::max(size - 9, 0); i < size; ++i) {
      for (const auto& [vector, bad] :
           {std::pair(&x, -3.0), {&x, inf}, {&x, std::nan("")}, {&f, -inf}, {&f, std::nan("")}}) {
        const double good = std::exchange((*vector)[i], bad);
        CHECK_FALSE(find_extremes(box, x, f, nullptr, Team()).sound);
        (*vector)[i] = good;
      }
    }
  }
}

TEST_CASE("an index out of order or of range is noticed anywhere") {
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const int size = seed % 10 == 0 ? 1100 : 8;
    SparseMatrix matrix =
        random_dominant(random, size, seed % 4, false) *
        SparseMatrix(selection({0, 2, 3, size - 1}, size).transpose() * selection({0, 2, 3, size - 1}, size));
    REQUIRE(is_canonical(matrix));
    int* row = matrix.innerIndexPtr();
    row[random.integer(0, static_cast<int>(matrix.nonZeros()) - 1)] = random.integer(-1, size);
    bool expected = true;
    for (int j = 0; j < size; ++j) {
      const int first = matrix.outerIndexPtr()[j];
      for (int k = first; k < matrix.outerIndexPtr()[j + 1]; ++k)
        expected = expected && row[k] > (k == first ? -1 : row[k - 1]) && row[k] < size;
    }
    CHECK(is_canonical(matrix) == expected);
  }
}

TEST_CASE("threads that share the rows of a matrix find what one does") {
  Random random(5);
  const Vector x = random.vector(40'000, -1, 1);
  for (const double wind : {0.0, 1e-15, 0.3}) {
    const SparseMatrix matrix = grid_matrix(200, wind);
    const AffineMap map("M", matrix, x, Storage::borrow, Team(3));
    Vector f;
    map.apply(x, f, Team(3));
    CHECK(distance(f, evaluate(matrix, x, x)) < 1e-13);
    CHECK(distance(map.row_weights().cwiseInverse(), matrix.cwiseAbs() * Vector::Ones(x.size())) < 1e-13);
    CHECK((map.survey().symmetry == Symmetry::none) == (wind > 0.1));
    CHECK(map.survey().has_symmetric_pattern);
    CHECK(map.survey().bandwidth == 200);
  }
}

TEST_CASE("the forecast of the verdict is the worst backward error of a row that presses on no bound") {
  Random random(6);
  const SparseMatrix matrix = random_dominant(random, 500, 4, true);
  const Vector q = random.vector(500, -1, 1);
  const Vector f = random.vector(500, -1e-7, 1e-7);
  Vector x = random.vector(500, -1, 1);
  Flags pressing(500);
  flag_where(pressing, [&](Index /*i*/) { return random.chance(0.5); });
  const Vector terms = (matrix.cwiseAbs() * x.cwiseAbs()) + q.cwiseAbs();
  double expected = 0;
  for (int i = 0; i < 500; ++i)
    expected = std::max(expected, pressing[i] != 0 ? 0 : std::abs(f[i]) / (1e-9 * terms[i]));
  const LevelProblem level{0, values_of(q), {}, {}, values_of(x)};
  CHECK(row_excess(make_level_matrix(matrix, {}, {}, Team()), level, f.data(), pressing, Team()) ==
        doctest::Approx(expected).epsilon(1e-3));
}

TEST_CASE("set-up, sweeps and cycles agree between the instruction sets") {
  Random random(3);
  for (const auto& [family, size] : {std::pair("ball", 40), {"convection", 40}, {"mesh", 40}, {"signorini", 7}}) {
    CAPTURE(family);
    Lcp problem = problems::make_lcp(family, size);
    // Equal couplings would leave the choice of parents to rounding.
    const Vector units = random.vector(problem.q.size(), 1, 1.001);
    problem.M = units.asDiagonal() * problem.M * units.asDiagonal();
    const Vector plain = after_two_steps(problem, InstructionSet::plain);
    CHECK(distance(plain, after_two_steps(problem, best_instruction_set())) < 1e-7 * plain.lpNorm<Eigen::Infinity>());
  }
}

}  // namespace perpend::test
