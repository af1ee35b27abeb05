// An American put. Its value V is at least the payoff, and obeys the Black-Scholes equation where it is more. Each
// implicit time step is an LCP with the same matrix, and with the last step's value in q. A binomial tree checks it.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <perpend/perpend.hpp>
#include <vector>

namespace {

constexpr double strike = 100;
constexpr double rate = 0.05;
constexpr double volatility = 0.2;
constexpr double years = 1;

double payoff(double price) { return std::max(strike - price, 0.0); }

double binomial_value(double price, int steps) {
  const double up = std::exp(volatility * std::sqrt(years / steps));
  const double growth = std::exp(rate * years / steps);
  const double chance = (growth - (1 / up)) / (up - (1 / up));
  std::vector<double> value(steps + 2, 0.0);
  for (int step = steps; step >= 0; --step) {
    for (int i = 0; i <= step; ++i) {
      const double held = ((chance * value[i + 1]) + ((1 - chance) * value[i])) / growth;
      value[i] = std::max(held, payoff(price * std::pow(up, (2 * i) - step)));
    }
  }
  return value[0];
}

}  // namespace

int main() {
  constexpr int nodes = 1600;  // Node i is the price i * spacing. Beyond the last, the put is worthless.
  constexpr double spacing = 0.25;
  constexpr int steps = 1000;
  constexpr double dt = years / steps;

  std::vector<Eigen::Triplet<double>> entries;
  perpend::Vector value(nodes);
  for (int i = 0; i < nodes; ++i) {
    const double diffusion = dt * volatility * volatility * i * i / 2;
    const double drift = dt * rate * i / 2;
    entries.emplace_back(i, i, 1 + (2 * diffusion) + (dt * rate));
    if (i > 0) entries.emplace_back(i, i - 1, drift - diffusion);
    if (i + 1 < nodes) entries.emplace_back(i, i + 1, -drift - diffusion);
    value[i] = payoff(i * spacing);
  }
  perpend::Lcp problem{.M = perpend::SparseMatrix(nodes, nodes), .q = -value, .lower = value};
  problem.M.setFromTriplets(entries.begin(), entries.end());

  perpend::Solver solver(problem);
  for (int step = 0; step < steps; ++step) {
    solver.update_q(-value);
    const perpend::Result result = solver.solve();
    if (!result.solved()) {
      std::printf("Step %d: %s\n", step, result.message.c_str());
      return 1;
    }
    value = result.x;
  }

  int held = 0;
  while (value[held] == problem.lower[held]) ++held;
  const double at_the_money = value[static_cast<int>(strike / spacing)];
  const double reference = binomial_value(strike, 2000);
  std::printf("At the money the put is worth %.4f; a binomial tree gives %.4f. Exercise below %.2f.\n", at_the_money,
              reference, held * spacing);
  return std::abs(at_the_money - reference) < 3e-3 ? 0 : 1;
}
