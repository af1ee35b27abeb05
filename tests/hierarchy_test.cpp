#include "linear/multigrid/hierarchy.hpp"

#include <doctest/doctest.h>

#include "linear/multigrid/nodes.hpp"
#include "linear/transpose.hpp"
#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

/// The largest difference between level + 1's operator and P'TATP on a random vector, where T zeroes the dropped.
/// An exact elimination drops coarse unknowns on both levels, and its P is only stored in single precision.
double galerkin_error(const Hierarchy& hierarchy, int level, const Flags& dropped, Random& random) {
  const LevelMatrix& fine = hierarchy.matrix(level);
  const LevelMatrix& coarse = hierarchy.matrix(level + 1);
  const Rows<float>& interpolation = hierarchy.transfer(level).interpolation;
  const auto kept = [&](int i) { return dropped.empty() || dropped[i] == 0; };
  const Transfer& transfer = hierarchy.transfer(level);
  Vector alive = Vector::Ones(coarse.size());
  for (int c = 0; c < coarse.size() && !transfer.eliminated.empty(); ++c) alive[c] = kept(transfer.fine_of[c]) ? 1 : 0;
  const Vector given = random.vector(coarse.size(), -1, 1);
  const Vector x = given.cwiseProduct(alive);
  Vector interpolated(fine.size());
  for (int i = 0; i < fine.size(); ++i) interpolated[i] = kept(i) ? interpolation.dot(i, x.data()) : 0;
  Vector expected = Vector::Zero(coarse.size());
  for (int i = 0; i < fine.size(); ++i) {
    for (int k = interpolation.start[i]; kept(i) && k < interpolation.start[i + 1]; ++k) {
      expected[interpolation.column[k]] += interpolation.value[k] * fine.row_dot(i, interpolated.data());
    }
  }
  Vector actual(coarse.size());
  for (int i = 0; i < coarse.size(); ++i) actual[i] = coarse.row_dot(i, given.data());
  return distance(actual, expected.cwiseProduct(alive));
}

}  // namespace

TEST_CASE("coarse operators stay Galerkin products through any sequence of truncations") {
  Random random(5);
  for (const double wind : {0.0, 0.1}) {
    SparseMatrix transposed;
    transpose_matrix(grid_matrix(40, wind), transposed);
    Hierarchy hierarchy(make_level_matrix(transposed, {}, {}, Team()), {.symmetric = wind == 0}, Team());
    REQUIRE(hierarchy.depth() >= 4);
    for (int round = 0; round < 30; ++round) {
      const int truncated = random.integer(0, hierarchy.depth() - 1);
      Flags dropped(hierarchy.matrix(truncated).size());
      for (auto& flag : dropped) flag = static_cast<std::uint8_t>(random.chance(round % 2 == 0 ? 0.01 : 0.6));
      hierarchy.truncate(truncated, dropped);
      if (round % 7 == 0) {
        hierarchy.restore();
        dropped.clear();
      }
      for (int level = 0; level + 1 < hierarchy.depth(); ++level) {
        CHECK(galerkin_error(hierarchy, level, level == truncated ? dropped : Flags(), random) <
              (level == 0 ? 1e-6 : 1e-12));
      }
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

TEST_CASE("the fields of elasticity are found from the matrix, and none in a scalar problem") {
  const NodeLayout layout = find_node_layout(problems::make_lcp("signorini", 10).M);
  CHECK(layout.fields == 3);
  CHECK(layout.interleaved);
  for (const char* family : {"ball", "mesh", "mixed", "ball3d"})
    CHECK(find_node_layout(problems::make_lcp(family, 24).M).fields == 1);
}

}  // namespace perpend::test
