// Optimality systems [H, -C'; C, 0] of control problems with a bounded control and free states and multipliers.
#include <cmath>
#include <limits>
#include <numbers>

#include "problems/generators.hpp"
#include "problems/grid.hpp"

namespace perpend::problems {
namespace {

/// Zero q, and the bound |x_i| <= limit on `count` unknowns from `first`.
Lcp bounded_control(int n, int first, int count, double limit) {
  Lcp problem{.q = Vector::Zero(n), .upper = Vector::Constant(n, std::numeric_limits<double>::infinity())};
  problem.upper.segment(first, count).setConstant(limit);
  problem.lower = -problem.upper;
  return problem;
}

}  // namespace

Lcp control(int m) {
  const Grid grid(m, 2);
  const int n = grid.points();
  const int controls = n;
  const int adjoints = 2 * n;
  const double h2 = grid.spacing() * grid.spacing();
  Lcp problem = bounded_control(3 * n, controls, n, 30);
  problem.q.head(n) = grid.sample([&](GridPoint p) {
    constexpr double turn = 2 * std::numbers::pi;
    return -h2 * std::sin(turn * p.x) * std::sin(turn * p.y) * std::exp(2 * p.x) / 6;
  });

  ColumnBuilder builder(problem.M, 3 * n, 3 * n, 14 * n);
  for (int i = 0; i < n; ++i) {
    builder.add(i, h2);
    grid.visit_column(second_difference, i, [&](int row, double a) { builder.add(adjoints + row, a); });
    builder.end_column();
  }
  for (int i = 0; i < n; ++i) {
    builder.add(controls + i, 1e-4 * h2);
    builder.add(adjoints + i, -h2);
    builder.end_column();
  }
  for (int i = 0; i < n; ++i) {
    grid.visit_column(second_difference, i, [&](int row, double a) { builder.add(row, -a); });
    builder.add(controls + i, h2);
    builder.end_column();
  }
  return problem;
}

// Five groups of m unknowns: position, velocity, control, and the costates of p' = v and of v' = u.
Lcp trajectory(int m) {
  const double h = 5.0 / m;
  const int costates = 3 * m;
  Lcp problem = bounded_control(5 * m, 2 * m, m, 0.5);
  problem.q[costates] = -1;

  ColumnBuilder builder(problem.M, 5 * m, 5 * m, 15 * m);
  for (int i = 0; i < costates; ++i) {
    const bool is_state = i < 2 * m;
    builder.add(i, is_state ? h : 0.01 * h);
    if (i >= m) builder.add(costates + i - m, -h);
    if (is_state) builder.add(costates + i, 1);
    if (is_state && (i + 1) % m != 0) builder.add(costates + i + 1, -1);
    builder.end_column();
  }
  for (int i = 0; i < 2 * m; ++i) {
    if (i % m != 0) builder.add(i - 1, 1);
    builder.add(i, -1);
    builder.add(i + m, h);
    builder.end_column();
  }
  return problem;
}

}  // namespace perpend::problems
