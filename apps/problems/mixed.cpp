// One implicit time step for an American put of strike 1 in Heston's model, on 0 < s < 2 and 0 < v < 1:
//   (u - payoff)/dt + r u - r s u_s - kappa (theta - v) u_v - v (s^2 u_ss + 2 rho sigma s u_sv + sigma^2 u_vv)/2,
// times h^2, with u equal to the payoff on the boundary. Drifts are upwinded. The mixed derivative's central
// difference puts positive entries off the diagonal.
#include <algorithm>
#include <array>
#include <cmath>

#include "problems/generators.hpp"
#include "problems/grid.hpp"

namespace perpend::problems {
namespace {

constexpr double heston_step = 0.25;

double put_payoff(double x) { return std::max(1 - 2 * x, 0.0); }

/// The row of a point: entry 4 + dx + 3 dy couples it to its neighbour at (dx, dy). Here s = 2x and v = y.
std::array<double, 9> heston_stencil(GridPoint p, double h) {
  constexpr double rate = 0.1;
  constexpr double kappa = 5;
  constexpr double theta = 0.16;
  constexpr double sigma = 0.9;
  constexpr double rho = -0.7;
  const double drift = h * kappa * (theta - p.y);
  const double west = p.y * p.x * p.x / 2;
  const double east = west + h * rate * p.x;
  const double south = sigma * sigma * p.y / 2 + std::max(-drift, 0.0);
  const double north = sigma * sigma * p.y / 2 + std::max(drift, 0.0);
  const double cross = rho * sigma * p.y * p.x / 4;
  const double centre = west + east + south + north + h * h * (1 / heston_step + rate);
  return {-cross, -south, cross, -west, centre, -east, cross, -north, -cross};
}

}  // namespace

Lcp mixed(int m) {
  const Grid grid(m, 2);
  const int n = grid.points();
  const double h = grid.spacing();
  Lcp problem{.lower = grid.sample([](GridPoint p) { return put_payoff(p.x); })};
  problem.q = -h * h / heston_step * problem.lower;
  ColumnBuilder builder(problem.M, n, n, 9 * n);
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < 9; ++k) {
      const int x = i % m + k % 3 - 1;
      const int y = i / m + k / 3 - 1;
      if (std::min(x, y) >= 0 && std::max(x, y) < m)
        builder.add(x + m * y, heston_stencil(grid.point(x + m * y), h)[8 - k]);
      else
        problem.q[i] += heston_stencil(grid.point(i), h)[k] * put_payoff((x + 1) * h);
    }
    builder.end_column();
  }
  return problem;
}

}  // namespace perpend::problems
