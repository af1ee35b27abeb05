// Bounded optimal control: heat a plate so that its temperature y comes close to a target,
//
//   minimize (|y - target|^2 + alpha |u|^2) / 2   where   -Laplace(y) = u + source   and   0 <= u <= 1.
//
// With the adjoint p, the optimality conditions are an LCP in which only u has bounds:
//
//   F_y = y - target + Laplace(p),   F_u = alpha u + p,   F_p = -Laplace(y) - u - source.
//
// The data are made so that y = s, p = -2 alpha s and u = min(2 s, 1), for s = sin(pi x) sin(pi y).
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <perpend/perpend.hpp>
#include <vector>

int main() {
  using std::numbers::pi;
  constexpr int side = 63;
  constexpr int n = side * side;
  constexpr int size = 3 * n;
  constexpr double h = 1.0 / (side + 1);
  constexpr double alpha = 1e-2;

  perpend::Lcp problem{.M = perpend::SparseMatrix(size, size),
                       .q = perpend::Vector::Zero(size),
                       .lower = perpend::Vector::Constant(size, -INFINITY),
                       .upper = perpend::Vector::Constant(size, INFINITY)};
  perpend::Vector exact_control(n);
  std::vector<Eigen::Triplet<double>> entries;
  const auto couple = [&](int row, int column, double value) {  // The couplings are skew.
    entries.emplace_back(row, column, value);
    entries.emplace_back(column, row, -value);
  };
  for (int y = 0; y < n; ++y) {
    const int u = n + y;
    const int p = (2 * n) + y;
    const int i = y / side;
    const int j = y % side;
    entries.emplace_back(y, y, 1);
    entries.emplace_back(u, u, alpha);
    couple(p, u, -1);
    couple(p, y, 4 / (h * h));
    for (const auto& [k, l] : {std::pair(i - 1, j), {i + 1, j}, {i, j - 1}, {i, j + 1}}) {
      if (k >= 0 && k < side && l >= 0 && l < side) couple(p, (k * side) + l, -1 / (h * h));
    }
    const double s = std::sin(pi * (i + 1) * h) * std::sin(pi * (j + 1) * h);
    exact_control[y] = std::min(2 * s, 1.0);
    problem.q[y] = -(1 + (4 * pi * pi * alpha)) * s;
    problem.q[p] = exact_control[y] - (2 * pi * pi * s);
    problem.lower[u] = 0;
    problem.upper[u] = 1;
  }
  problem.M.setFromTriplets(entries.begin(), entries.end());

  const perpend::Result result = perpend::solve(problem);

  const perpend::Vector control = result.x.segment(n, n);
  const double error = (control - exact_control).lpNorm<Eigen::Infinity>();
  std::printf("%s\nThe heater is at full power on %td of %d nodes. The error in u is %.1e.\n", result.message.c_str(),
              (control.array() == 1).count(), n, error);
  return result.solved() && error < 1e-3 ? 0 : 1;
}
