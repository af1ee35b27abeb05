// A nonlinear market equilibrium. Each firm picks its output, up to its capacity, to maximize its profit given the
// others' (Cournot). F_i is its marginal cost less its marginal revenue, so a firm with F_i > 0 stays out, and one with
// F_i < 0 runs at capacity. The check tries other outputs: no firm may gain by changing its own.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <perpend/perpend.hpp>

namespace {

constexpr int firms = 5;
constexpr std::array<double, firms> unit_cost{2, 4, 6, 8, 30};
constexpr double congestion = 0.1;  // Marginal cost rises by this much a unit.
constexpr double capacity = 70;
constexpr double elasticity = 1.2;

double price(double total) { return std::pow(5000 / total, 1 / elasticity); }

double profit(int firm, double output, double others) {
  return output * (price(output + others) - unit_cost[firm] - (congestion * output / 2));
}

}  // namespace

int main() {
  perpend::Mcp market{.upper = perpend::Vector::Constant(firms, capacity)};
  // With no output at all the price is infinite. That needs no care: the solver steps back from such a point.
  market.function = [](const perpend::Vector& output, perpend::Vector& f) {
    const double total = output.sum();
    for (int i = 0; i < firms; ++i)
      f[i] = unit_cost[i] + (congestion * output[i]) - (price(total) * (1 - (output[i] / (elasticity * total))));
  };
  // Without market.jacobian, finite differences serve. For a large problem give it, or market.sparsity.
  perpend::Solver solver(market, perpend::Vector::Ones(firms));
  const perpend::Result result = solver.solve();
  std::printf("%s\n", result.message.c_str());
  if (!result.solved()) return 1;

  // A tax on each unit adds a constant to F.
  const perpend::Derivative taxed = solver.derivative({.q = perpend::Vector::Ones(firms)});
  double best_gain = 0;
  for (int i = 0; i < firms; ++i) {
    std::printf("Firm %d makes %6.3f, and %+.3f more for a unit of tax.\n", i, result.x[i], taxed.x[i]);
    const double others = result.x.sum() - result.x[i];
    for (int k = 0; k <= 10'000; ++k)
      best_gain = std::max(best_gain, profit(i, capacity * k / 10'000, others) - profit(i, result.x[i], others));
  }
  std::printf("The price is %.3f. The most that a firm gains by another output is %.1e.\n", price(result.x.sum()),
              best_gain);
  return best_gain < 1e-9 ? 0 : 1;
}
