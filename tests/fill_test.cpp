// Orders of elimination, the symbolic factorization, and the factorizations that use them.
#include <doctest/doctest.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <set>
#include <thread>

#include "linear/direct/cholmod.hpp"
#include "linear/direct/partial_cholesky.hpp"
#include "linear/direct/quasi_definite.hpp"
#include "linear/entries.hpp"
#include "linear/fill/orders.hpp"
#include "linear/ordering.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

/// A 7-point stencil on a cube, numbered at random.
SparseMatrix shuffled_cube(int side, double wind = 0) {
  const int size = side * side * side;
  std::vector<int> name(size);
  Random random(side);
  std::iota(name.begin(), name.end(), 0);
  for (int i = 0; i < size; ++i) std::swap(name[i], name[random.integer(0, i)]);
  Entries entries;
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(name[i], name[i], 6.1 + (3 * wind));
    for (const int stride : {1, side, side * side}) {
      if (i / stride % side == 0) continue;
      entries.emplace_back(name[i], name[i - stride], -1 - wind);
      entries.emplace_back(name[i - stride], name[i], -1);
    }
  }
  return from_entries(size, size, entries);
}

bool is_order_of(Array<int> order, Index size) {
  Array<int> all(size);
  std::iota(all.begin(), all.end(), 0);
  std::ranges::sort(order);
  return order == all;
}

double entries_by_elimination(const SparseMatrix& matrix, const Array<int>& order) {
  const Array<int> position = positions_in(order, matrix.cols());
  std::vector<std::set<int>> below(order.size());
  for_each_entry(matrix, [&](int i, int j, double /*value*/) {
    if (position[i] > position[j]) below[position[j]].insert(position[i]);
  });
  double entries = 0;
  for (const std::set<int>& rows : below) {
    entries += 1 + static_cast<double>(rows.size());
    if (!rows.empty()) below[*rows.begin()].insert(std::next(rows.begin()), rows.end());
  }
  return entries;
}

double error_of_solve(Backend& backend, const SparseMatrix& matrix) {
  const Vector x = Random(1).vector(matrix.cols(), -1, 1);
  Vector solution = evaluate(matrix, Vector::Zero(x.size()), x);
  return backend.factor(matrix) == Factoring::ok && backend.solve(solution) ? distance(solution, x) : inf;
}

}  // namespace

TEST_CASE("the symbolic factorization counts the fill of elimination, and the LDL' on it solves") {
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int size = seed < 4 ? seed + 1 : random.integer(5, seed < 36 ? 300 : 900);
    SparseMatrix matrix = random_dominant(random, size, random.integer(0, 6), true);
    for (int i = 0; i < size; ++i) matrix.coeffRef(i, i) *= random.chance(0.4) ? -1 : 1;
    const Adjacency graph = adjacency_of_lower(matrix);
    const Array<int> order = seed % 2 == 0 ? minimum_degree_order(graph) : nested_dissection_order(graph);
    REQUIRE(is_order_of(order, size));
    const Supernodes pattern = find_supernodes(graph, order);
    CHECK(pattern.entries == entries_by_elimination(matrix, order));
    CHECK(error_of_solve(*make_supernodal_ldl(pattern), matrix) < 1e-12);
  }
}

TEST_CASE("nested dissection halves the work on a cube, in any thread, and leaves rand() alone") {
  const Adjacency graph = adjacency_of_lower(shuffled_cube(22));
  std::srand(7);
  const int expected = std::rand();  // NOLINT(misc-predictable-rand)
  std::srand(7);
  Array<int> concurrent;
  std::thread other([&] { concurrent = nested_dissection_order(graph); });
  const Array<int> order = nested_dissection_order(graph);
  other.join();
  CHECK(order == concurrent);
  CHECK(std::rand() == expected);  // NOLINT(misc-predictable-rand)
  CHECK(find_supernodes(graph, order).operations <
        0.6 * find_supernodes(graph, minimum_degree_order(graph)).operations);
}

TEST_CASE("nested dissection orders graphs without good cuts, and keeps chosen vertices last") {
  constexpr int size = 600;
  for (const int hubs : {0, 1, 3, 250}) {
    Entries entries;
    for (int j = 0; j < hubs; ++j) {
      for (int i = j + 1; i < (hubs == 3 ? 230 : size); ++i) entries.emplace_back(i, j, 1);
    }
    const Array<int> order = nested_dissection_order(adjacency_of_lower(from_entries(size, size, entries)), {5, 400});
    CHECK(is_order_of(order, size));
    CHECK(std::set(order.end() - 2, order.end()) == std::set{5, 400});
  }
}

TEST_CASE("CHOLMOD and UMFPACK turn to nested dissection once it can repay itself") {
  for (const bool symmetric : {true, false}) {
    const SparseMatrix matrix = shuffled_cube(20, symmetric ? 0 : 0.5);
    const auto backend = symmetric ? make_cholmod() : make_umfpack();
    CHECK(error_of_solve(*backend, matrix) < 1e-10);
    const double first = backend->operations();
    for (int round = 0; round < 12 && backend->operations() == first; ++round) {
      CHECK(error_of_solve(*backend, matrix) < 1e-10);
    }
    CHECK(backend->operations() < 0.8 * first);
  }
}

TEST_CASE("static condensation under nested dissection keeps its unknowns last") {
  const SparseMatrix matrix = shuffled_cube(33);
  const Array<int> last{3, 50, 700, 9000};
  PartialCholesky factors;
  const Adjacency graph = adjacency_of_lower(matrix);
  CHECK(factors.analyse(matrix, last) < 0.7 * find_supernodes(graph, minimum_degree_order(graph)).operations);
  CHECK(std::ranges::is_permutation(factors.kept(), last));
  LinearContext context;
  REQUIRE(factors.factor(matrix, context) == Factoring::ok);
  const Vector x = Random(1).vector(matrix.cols(), -1, 1);
  const Vector condensed = factors.condense(-evaluate(matrix, Vector::Zero(x.size()), x));
  CHECK(distance(factors.expand(factors.solve_kept(-condensed)), x) < 1e-10);
}

TEST_CASE("static condensation takes in further unknowns without factoring again, and notices an indefinite matrix") {
  SparseMatrix matrix = grid_matrix(15);
  PartialCholesky factors;
  factors.analyse(matrix, {0, 1, 2});
  LinearContext context;
  REQUIRE(factors.factor(matrix, context) == Factoring::ok);
  CHECK(!factors.keep_also({3, 120}, 4));
  REQUIRE(factors.keep_also({3, 120}, 100));
  CHECK(std::ranges::count(factors.kept(), 120) == 1);
  const Vector x = Random(2).vector(matrix.cols(), -1, 1);
  const Vector condensed = factors.condense(-evaluate(matrix, Vector::Zero(x.size()), x));
  CHECK(distance(factors.schur_complement() * Vector(x(factors.kept())), -condensed) < 1e-10);
  CHECK(distance(factors.expand(x(factors.kept())), x) < 1e-10);
  matrix.coeffRef(100, 100) = 0.5;
  CHECK(factors.factor(matrix, context) == Factoring::not_definite);
}

}  // namespace perpend::test
