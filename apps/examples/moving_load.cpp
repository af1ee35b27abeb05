// Elastic contact under a moving load: a wheel rolls along a rail that rests on an elastic bed. The bed can push but
// not pull, so the rail lifts off ahead of the wheel and behind it. With the deflection w (downwards) and pressure p,
//
//   EI w'''' + p = load,   p >= 0,   p / k - w >= 0,   and one of the last two is an equality.
//
// A Solver keeps its analysis, and starts each step from the last. For a weightless rail the contact zone is known to
// have the length pi / beta, and the deflection to be P beta / (2 k tanh(pi / 2)), where beta^4 = k / (4 EI).
#include <cmath>
#include <cstdio>
#include <numbers>
#include <perpend/perpend.hpp>
#include <vector>

namespace {

constexpr int nodes = 241;
constexpr double spacing = 0.05;     // m
constexpr double bending = 6.4e6;    // EI, in N m^2
constexpr double bed = 4e7;          // k, in N / m^2
constexpr double wheel_force = 1e5;  // P, in N

/// The unknowns are w, which is free, and then p / k. Rows may have any units, but unknowns are best given in one.
perpend::Lcp rail_on_bed() {
  std::vector<Eigen::Triplet<double>> entries;
  const auto curvature = [](int offset) { return (offset == 0 ? -2 : 1) / (spacing * spacing); };
  for (int i = 1; i + 1 < nodes; ++i) {
    for (const int a : {-1, 0, 1}) {
      for (const int b : {-1, 0, 1}) entries.emplace_back(i + a, i + b, bending * curvature(a) * curvature(b));
    }
  }
  for (int i = 0; i < nodes; ++i) {
    entries.emplace_back(i, nodes + i, bed);
    entries.emplace_back(nodes + i, i, -bed);
    entries.emplace_back(nodes + i, nodes + i, bed);
  }
  constexpr int n = 2 * nodes;
  perpend::Lcp problem{perpend::SparseMatrix(n, n), perpend::Vector::Zero(n), perpend::Vector::Zero(n)};
  problem.M.setFromTriplets(entries.begin(), entries.end());
  problem.lower.head(nodes).setConstant(-INFINITY);
  return problem;
}

}  // namespace

int main() {
  const double beta = std::pow(bed / (4 * bending), 0.25);
  const double exact_length = std::numbers::pi / beta;
  const double exact_deflection = wheel_force * beta / (2 * bed * std::tanh(std::numbers::pi / 2));
  std::printf("Expected: a deflection of %.4f mm, and contact over %.2f m.\n", 1e3 * exact_deflection, exact_length);

  const perpend::Lcp problem = rail_on_bed();
  perpend::Solver solver(problem);
  for (int wheel = 100; wheel <= 140; wheel += 4) {
    perpend::Vector q = problem.q;
    q[wheel] = -wheel_force / spacing;
    solver.update_q(q);
    const perpend::Result step = solver.solve();

    const double length = spacing * static_cast<double>((step.x.tail(nodes).array() > 0).count());
    std::printf("Wheel at %.1f m: %.4f mm, %.2f m, %d iterations\n", wheel * spacing, 1e3 * step.x[wheel], length,
                step.iterations);
    const bool right =
        std::abs(step.x[wheel] / exact_deflection - 1) < 2e-3 && std::abs(length - exact_length) < spacing;
    if (!step.solved() || !right) return 1;
  }
}
