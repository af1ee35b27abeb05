#include "linear/multigrid/hierarchy.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "linear/multigrid/node_layout.hpp"
#include "linear/multigrid/parents.hpp"
#include "linear/transpose.hpp"
#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

/// P, or for an elimination the map that solves the eliminated rows.
SparseMatrix interpolation_of(const Hierarchy& hierarchy, int level) {
  const LevelMatrix& fine = hierarchy.matrix(level);
  const Transfer& transfer = hierarchy.transfer(level);
  std::vector<Eigen::Triplet<double>> entries;
  with_parents(fine, transfer, [&](auto parents) {
    for (int i = 0; i < fine.size(); ++i) {
      const double scale = hierarchy.eliminates(level) ? 1 / fine.diagonal[i] : 1;
      for (Index k = parents.begin(i); k < parents.end(i); ++k)
        entries.emplace_back(i, parents.coarse(k), scale * parents.weight(k));
      if (hierarchy.eliminates(level) && transfer.coarse_of[i] >= 0) entries.emplace_back(i, transfer.coarse_of[i], 1);
    }
  });
  SparseMatrix interpolation(fine.size(), hierarchy.matrix(level + 1).size());
  interpolation.setFromTriplets(entries.begin(), entries.end());
  return interpolation;
}

Vector plain_product(const LevelMatrix& matrix, const Vector& x) {
  Vector product(x.size());
  for (int i = 0; i < x.size(); ++i) {
    product[i] = matrix.diagonal[i] * x[i];
    for (int k = matrix.rows.start[i]; k < matrix.rows.start[i + 1]; ++k)
      product[i] += matrix.rows.value[k] * x[matrix.rows.column[k]];
  }
  return product;
}

/// The largest difference between level + 1's operator and P'TATP on a random vector, where T zeroes the dropped.
/// An exact elimination drops coarse unknowns on both levels.
double galerkin_error(const Hierarchy& hierarchy, int level, const Flags& dropped, Random& random) {
  const LevelMatrix& coarse = hierarchy.matrix(level + 1);
  const SparseMatrix interpolation = interpolation_of(hierarchy, level);
  Vector kept = Vector::Ones(interpolation.rows());
  for_each_flag(dropped, 0, static_cast<int>(dropped.size()), [&](int i) { kept[i] = 0; });
  Vector alive = Vector::Ones(coarse.size());
  for (int c = 0; c < coarse.size() && hierarchy.eliminates(level); ++c)
    alive[c] = kept[hierarchy.transfer(level).fine_of[c]];
  const Vector given = random.vector(coarse.size(), -1, 1);
  const Vector interpolated = kept.cwiseProduct(interpolation * given.cwiseProduct(alive));
  const Vector image = kept.cwiseProduct(plain_product(hierarchy.matrix(level), interpolated));
  return distance(plain_product(coarse, given), alive.cwiseProduct(interpolation.transpose() * image));
}

LevelMatrix grid_level(int side, double wind, const Team& team = Team()) {
  SparseMatrix transposed;
  transpose_matrix(grid_matrix(side, wind), transposed);
  return make_level_matrix(transposed, {}, {}, team);
}

Flags random_flags(Random& random, int size, double share) {
  Flags flags(size);
  flag_where(flags, [&](Index /*i*/) { return random.chance(share); });
  return flags;
}

}  // namespace

TEST_CASE("coarse operators stay Galerkin products through any sequence of truncations") {
  Random random(5);
  for (const auto& [wind, knows_pattern] : {std::pair(0.0, false), {0.1, false}, {0.1, true}}) {
    Hierarchy hierarchy(grid_level(40, wind), {.symmetric = wind == 0, .has_symmetric_pattern = knows_pattern}, Team());
    REQUIRE(hierarchy.depth() >= 4);
    for (int round = 0; round < 30; ++round) {
      const int truncated = random.integer(0, hierarchy.depth() - 1);
      Flags dropped = random_flags(random, hierarchy.matrix(truncated).size(), round % 2 == 0 ? 0.01 : 0.6);
      hierarchy.truncate(truncated, dropped);
      dropped[random.integer(0, hierarchy.matrix(truncated).size() - 1)] ^= 1U;
      hierarchy.truncate(truncated, dropped);
      if (round % 7 == 0) {
        hierarchy.restore();
        dropped.clear();
      }
      for (int level = 0; level + 1 < hierarchy.depth(); ++level) {
        CHECK(galerkin_error(hierarchy, level, level == truncated ? dropped : Flags(), random) < 1e-12);
      }
    }
  }
}

TEST_CASE("new values reach every level, and the dropped unknowns stay dropped") {
  Random random(6);
  Hierarchy hierarchy(grid_level(40, 0), {}, Team());
  const Flags dropped = random_flags(random, 1600, 0.2);
  hierarchy.truncate(0, dropped);
  hierarchy.replace_values(make_level_matrix(SparseMatrix(3 * grid_matrix(40)), {}, {}, Team()));
  for (int level = 0; level + 1 < hierarchy.depth(); ++level) {
    CHECK(galerkin_error(hierarchy, level, level == 0 ? dropped : Flags(), random) < 1e-11);
  }
  CHECK(hierarchy.truncate(0, dropped) == 0);
}

TEST_CASE("a cycle is a symmetric operator, and gives the matrix times its result, on any number of threads") {
  Random random(7);
  for (const int threads : {1, 3}) {
    const Team team(threads);
    Hierarchy hierarchy(grid_level(250, 0, team), {}, team);
    hierarchy.truncate(0, random_flags(random, 250 * 250, 0.001));
    for (int level = 0; level < hierarchy.depth(); ++level) {
      const LevelMatrix& matrix = hierarchy.matrix(level);
      const Vector first = random.vector(matrix.size(), -1, 1);
      const Vector second = random.vector(matrix.size(), -1, 1);
      Vector of_first(matrix.size());
      Vector of_second(matrix.size());
      Vector image(matrix.size());
      Vector expected(matrix.size());
      hierarchy.cycle(level, values_of(first), values_of(of_first), values_of(image));
      hierarchy.cycle(level, values_of(second), values_of(of_second));
      matrix.multiply(values_of(std::as_const(of_first)), values_of(expected), Team());
      CHECK(distance(image, expected) < 1e-11);
      CHECK(first.dot(of_second) == doctest::Approx(second.dot(of_first)).epsilon(1e-9));
    }
  }
}

TEST_CASE("a hub is a coarse unknown") {
  constexpr int hub = 1600;
  SparseMatrix matrix = grid_matrix(40);
  matrix.conservativeResize(hub + 1, hub + 1);
  for (int i = 0; i < hub; ++i) {
    matrix.coeffRef(i, hub) = matrix.coeffRef(hub, i) = -0.5;
    matrix.coeffRef(i, i) += 0.5;
    matrix.coeffRef(hub, hub) += 0.5;
  }
  matrix.makeCompressed();
  const Hierarchy hierarchy(make_level_matrix(matrix, {}, {}, Team()), {}, Team());
  REQUIRE(hierarchy.depth() > 1);
  CHECK(hierarchy.transfer(0).fine_of.back() == hub);
}

TEST_CASE("nodes and fields are found after single displacements were deleted") {
  constexpr int across = 13;
  const SparseMatrix whole = problems::make_lcp("signorini", across - 1).M;
  for (const int stride : {1, across, across * across}) {
    for (const std::vector<int>& deleted : {std::vector{0}, {1}, {2}, {0, 2}}) {
      std::vector<int> kept;
      for (int i = 0; i < whole.cols(); ++i) {
        if (i / 3 / stride % across != 0 || std::ranges::count(deleted, i % 3) == 0) kept.push_back(i);
      }
      const SparseMatrix pick = selection(kept, whole.cols());
      const NodeLayout layout = find_node_layout(pick * whole * SparseMatrix(pick.transpose()));
      REQUIRE(layout.fields == 3);
      int wrong = 0;
      for (std::size_t k = 0; k < kept.size(); ++k) {
        wrong += static_cast<int>(layout.node[k] != kept[k] / 3 || layout.field[k] != kept[k] % 3);
      }
      CHECK(wrong <= 2);  // Rows in a corner of the clamped face do not cancel.
    }
  }
}

TEST_CASE("the fields of elasticity are found from the matrix, and none in a scalar problem") {
  const NodeLayout layout = find_node_layout(problems::make_lcp("signorini", 10).M);
  CHECK(layout.fields == 3);
  CHECK(layout.interleaved);
  for (const char* family : {"ball", "mesh", "mixed", "ball3d"})
    CHECK(find_node_layout(problems::make_lcp(family, 24).M).fields == 1);
}

}  // namespace perpend::test
