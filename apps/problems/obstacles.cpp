// The families whose matrices are Kronecker sums. None is divided by h^2.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "problems/generators.hpp"
#include "problems/grid.hpp"
#include "problems/random.hpp"

namespace perpend::problems {
namespace {

Lcp grid_problem(const Grid& grid, Band band, double load) {
  Lcp problem{.q = grid.constant(load * grid.spacing() * grid.spacing())};
  grid.kronecker_sum(band, problem.M);
  return problem;
}

Band upwind(double c) { return {.below = -1 - c, .diagonal = 2 + c, .above = -1}; }

}  // namespace

Lcp ball(int m) {
  const Grid grid(m, 2);
  Lcp problem = grid_problem(grid, second_difference, 0);
  problem.lower = grid.sample([](GridPoint p) { return ball_obstacle(p.x, p.y); });
  return problem;
}

Lcp ball_shuffled(int m) {
  const Grid grid(m, 2);
  const int n = grid.points();
  const std::vector<int> grid_index = PortableRandom(1).permutation(n);
  std::vector<int> unknown(n);
  for (int i = 0; i < n; ++i) unknown[grid_index[i]] = i;

  Lcp problem{.q = grid.constant(0), .lower = Vector(n)};
  ColumnBuilder builder(problem.M, n, n, 5 * n);
  for (int i = 0; i < n; ++i) {
    grid.visit_column(second_difference, grid_index[i], [&](int row, double a) { builder.add(unknown[row], a); });
    builder.end_column();
    const GridPoint p = grid.point(grid_index[i]);
    problem.lower[i] = ball_obstacle(p.x, p.y);
  }
  return problem;
}

Lcp ball3d(int m) {
  const Grid grid(m, 3);
  Lcp problem = grid_problem(grid, second_difference, 0);
  problem.lower = grid.sample([](GridPoint p) { return ball_obstacle(p.x, p.y, p.z); });
  return problem;
}

Lcp two_sided(int m) {
  const Grid grid(m, 2);
  Lcp problem = grid_problem(grid, second_difference, -1);
  const Vector s = grid.sample([](GridPoint p) { return std::sin(9.2 * p.x) * std::sin(9.3 * p.y); });
  problem.lower = s.array().cube();
  problem.upper = s.array().square() + 0.02;
  return problem;
}

Lcp torsion(int m) {
  const Grid grid(m, 2);
  Lcp problem = grid_problem(grid, second_difference, -5);
  problem.upper = grid.sample([](GridPoint p) { return std::min({p.x, 1 - p.x, p.y, 1 - p.y}); });
  problem.lower = -problem.upper;
  return problem;
}

Lcp convection(int m) {
  const Grid grid(m, 2);
  Lcp problem = grid_problem(grid, upwind(50 * grid.spacing()), 1);
  problem.lower =
      grid.sample([](GridPoint p) { return 0.3 - 4 * ((p.x - 0.4) * (p.x - 0.4) + (p.y - 0.5) * (p.y - 0.5)); });
  return problem;
}

Lcp taut_string(int m) {
  const Grid grid(m, 1);
  Lcp problem = grid_problem(grid, second_difference, 0);
  problem.lower = grid.sample(
      [](GridPoint p) { return std::sin(std::numbers::pi * p.x) * (0.5 + 0.2 * std::cos(40 * p.x)) - 0.1; });
  return problem;
}

Lcp tridiagonal(int m) {
  Lcp problem = grid_problem(Grid(m, 1), {.below = 1, .diagonal = 4, .above = -2}, 0);
  for (int i = 0; i < m; ++i) problem.q[i] = std::sin(0.01 * (i + 1));
  return problem;
}

Vlcp hjb(int m) {
  const Grid grid(m, 2);
  const int n = grid.points();
  const double h = grid.spacing();
  Vlcp problem{.q = Vector(2 * n), .block_sizes = std::vector<int>(n, 2)};
  ColumnBuilder builder(problem.N, 2 * n, n, 10 * n);
  for (int i = 0; i < n; ++i) {
    grid.visit_column(second_difference, i, [&](int row, double a) { builder.add(2 * row, a); });
    grid.visit_column(upwind(10 * h), i, [&](int row, double a) { builder.add(2 * row + 1, a); });
    builder.end_column();
    const GridPoint p = grid.point(i);
    problem.q[2 * i] = 30 * h * h * std::sin(9 * p.x);
    problem.q[2 * i + 1] = 30 * h * h * std::cos(7 * p.y);
  }
  return problem;
}

}  // namespace perpend::problems
