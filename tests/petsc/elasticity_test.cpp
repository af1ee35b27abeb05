// Systems: the block size and the near-null space.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <problems/elasticity.hpp>
#include <problems/families.hpp>
#include <vector>

#include "distributed_problem.hpp"

namespace perpend::testing {
namespace {

struct Body {
  Lcp lcp;
  Eigen::MatrixXd modes;
};

/// Of bilinear elements, in plane strain with both Lame constants 1.
double plane_stiffness(std::array<int, 2> cells, std::array<int, 2> a, int i, std::array<int, 2> b, int j) {
  const auto gradients = [&](int of_a, int of_b) {
    return problems::hat_integral(cells[0], a[0], of_a == 0, b[0], of_b == 0) *
           problems::hat_integral(cells[1], a[1], of_a == 1, b[1], of_b == 1);
  };
  return gradients(i, j) + gradients(j, i) + (i == j ? gradients(0, 0) + gradients(1, 1) : 0);
}

/// It is clamped at x = 0, by rows of the identity whose columns are left in place, and sags onto a stop.
Body cantilever(int length, int height) {
  const int size = 2 * (length + 1) * (height + 1);
  const auto place = [&](int i) { return std::array{i / 2 / (height + 1), i / 2 % (height + 1)}; };
  Body body{{.M = SparseMatrix(size, size), .q = Vector::Zero(size), .lower = Vector::Constant(size, PETSC_NINFINITY)},
            Eigen::MatrixXd::Zero(size, 3)};
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < size; ++i) {
    const auto [x, y] = place(i);
    body.modes(i, i % 2) = 1;
    body.modes(i, 2) = i % 2 == 0 ? -y : x;
    if (x == 0) {
      entries.emplace_back(i, i, 1);
      continue;
    }
    if (i % 2 == 1) body.lcp.q[i] = 30 * std::pow(height, 2) / std::pow(length, 4);
    if (i % 2 == 1 && y == 0 && 2 * x > length) body.lcp.lower[i] = -0.5;
    for (int j = 2 * (x - 1) * (height + 1); j < std::min(size, 2 * (x + 2) * (height + 1)); ++j) {
      if (std::abs(place(j)[1] - y) <= 1)
        entries.emplace_back(i, j, plane_stiffness({length, height}, place(i), i % 2, place(j), j % 2));
    }
  }
  body.lcp.M.setFromTriplets(entries.begin(), entries.end());
  return body;
}

Body cube(int cells) {
  Body body{problems::make_lcp("signorini", cells), {}};
  body.modes = Eigen::MatrixXd::Zero(body.lcp.q.size(), 6);
  const int side = cells + 1;
  for (int i = 0; i < body.modes.rows(); ++i) {
    const std::array place{i / 3 % side, i / 3 / side % side, i / 3 / side / side};
    body.modes(i, i % 3) = 1;
    body.modes(i, 3 + ((i + 1) % 3)) = place.at((i + 2) % 3);
    body.modes(i, 3 + ((i + 2) % 3)) = -place.at((i + 1) % 3);
  }
  return body;
}

void check_contact(const DistributedProblem& problem, int most_cycles, int unknowns_a_coarse_node) {
  CHECK(problem.solve() == SNES_CONVERGED_FNORM_ABS);
  CHECK(problem.residual() <= 1.01e-10);
  CHECK((problem.solution().array() == problem.lcp.lower.array()).any());
  CHECK_FALSE(problem.took_newton_steps());
  CHECK(problem.cycles() <= most_cycles);
  CHECK(problem.view().find(std::to_string(unknowns_a_coarse_node) + " a coarse node") != std::string::npos);
}

TEST_CASE("a cube in contact, with its block size alone and with its rigid-body modes") {
  const Body body = cube(7);
  for (const char* options : {"", "-mat_type baij", "-snes_perpend_lean", "-snes_perpend_coarsening_pc_type gamg"}) {
    INFO(std::string(options));
    const bool has_defaults = !std::string(options).starts_with("-snes");
    const DistributedProblem problem(body.lcp, options, {.idle_rank = rank_count() > 2 ? 1 : -1, .block_size = 3});
    check_contact(problem, has_defaults ? 30 : 70, 3);
    // The hierarchy is kept from solve to solve, but not past a new near-null space.
    problem.set_near_null_space(body.modes);
    must(VecSet(problem.x, 0));
    check_contact(problem, has_defaults ? 22 : 45, 6);
  }
}

TEST_CASE("a slender beam needs its rotation, and gets it with a block size or without") {
  const Body body = cantilever(160, 4);
  const DistributedProblem with_nodes(body.lcp, "", {.block_size = 2});
  with_nodes.set_near_null_space(body.modes);
  check_contact(with_nodes, 45, 3);

  const DistributedProblem without_nodes(body.lcp);
  without_nodes.set_near_null_space(body.modes);
  check_contact(without_nodes, 200, 3);  // GAMG's aggregates differ much between releases.

  const DistributedProblem without_modes(body.lcp, "-snes_max_it 2 -ksp_max_it 1", {.block_size = 2});
  static_cast<void>(without_modes.solve());
  CHECK(without_modes.cycles() > 2 * with_nodes.cycles());
}

TEST_CASE("the modes may come in any basis, and without the translations") {
  const Body body = cantilever(60, 4);
  const Eigen::Matrix3d mixing{{1, 2, 0}, {-1, 1, 3}, {0.1, 0.2, -0.1}};
  for (const Eigen::MatrixXd& modes : {Eigen::MatrixXd(body.modes * mixing), Eigen::MatrixXd(body.modes.col(2))}) {
    const DistributedProblem problem(body.lcp, "", {.block_size = 2});
    problem.set_near_null_space(modes);
    check_contact(problem, 30, 3);
  }
}

}  // namespace
}  // namespace perpend::testing
