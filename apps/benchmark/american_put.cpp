#include "american_put.hpp"

#include <algorithm>
#include <optional>
#include <perpend/solver.hpp>
#include <problems/column_builder.hpp>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dgtsv_(const int* n, const int* columns, double* below, double* diagonal, double* above, double* b,
                       const int* stride, int* info);

namespace perpend::benchmark {
namespace {

constexpr double strike = 100;
constexpr double rate = 0.05;
constexpr double variance = 0.2 * 0.2;
constexpr int time_steps = 1000;
/// Crank-Nicolson starts with implicit half steps, which damp the payoff's kink and have the same matrix.
constexpr int half_steps = 4;
constexpr double half_step = 1.0 / (2 * time_steps - half_steps);

/// I + half_step * L, where L is the Black-Scholes operator at the prices 4 * strike * (i + 1) / nodes.
struct PutGrid {
  explicit PutGrid(int nodes) : below(nodes), diagonal(nodes), above(nodes) {
    problem.q = Vector::Zero(nodes);
    problem.lower.resize(nodes);
    for (int i = 0; i < nodes; ++i) {
      const double s = i + 1;
      below[i] = -half_step * (variance * s - rate) * s / 2;
      diagonal[i] = 1 + half_step * (variance * s * s + rate);
      above[i] = -half_step * (variance * s + rate) * s / 2;
      problem.lower[i] = std::max(strike - 4 * strike * s / nodes, 0.0);
    }
    problems::ColumnBuilder builder(problem.M, nodes, nodes, 3 * nodes);
    for (int j = 0; j < nodes; ++j) {
      if (j > 0) builder.add(j - 1, above[j - 1]);
      builder.add(j, diagonal[j]);
      if (j + 1 < nodes) builder.add(j + 1, below[j + 1]);
      builder.end_column();
    }
  }

  /// `step` replaces the values by those a step earlier in the option's life, and adds its time to the measurement.
  Measurement march(const std::function<void(Vector&, Measurement&)>& step) {
    Vector values = problem.lower;
    Measurement measurement{.n = values.size()};
    for (int k = 0; k < time_steps; ++k) {
      problem.q = -values;
      if (k >= half_steps) problem.q += problem.M * values - values;
      problem.q[0] += (k < half_steps ? 1 : 2) * below[0] * strike;
      step(values, measurement);
    }
    measurement.seconds /= time_steps;
    measurement.value = values[values.size() / 4 - 1];
    measurement.peak_bytes = peak_resident_bytes();
    return measurement;
  }

  Vector below;
  Vector diagonal;
  Vector above;
  Lcp problem;
};

}  // namespace

Measurement price_put_with_solver(const Request& request) {
  PutGrid grid(request.size);
  std::optional<Solver> solver;
  return grid.march([&](Vector& values, Measurement& measurement) {
    measurement.seconds += seconds_of([&] {
      if (!solver) solver.emplace(grid.problem, Options{.tolerance = request.tolerance});
      solver->update_q(grid.problem.q);
      Result result = solver->solve();
      measurement.iterations += result.iterations;
      values.swap(result.x);
    });
    measurement.residual = std::max(measurement.residual, natural_residual(grid.problem, values));
  });
}

Measurement price_put_with_dgtsv(const Request& request) {
  PutGrid grid(request.size);
  return grid.march([&](Vector& values, Measurement& measurement) {
    Vector below = grid.below;
    Vector diagonal = grid.diagonal;
    Vector above = grid.above;
    values = -grid.problem.q;
    const int columns = 1;
    int info = 0;
    measurement.seconds += seconds_of([&] {
      dgtsv_(&request.size, &columns, &below[1], diagonal.data(), above.data(), values.data(), &request.size, &info);
    });
    ++measurement.iterations;
    measurement.residual = std::max(measurement.residual, relative_linear_residual(grid.problem, values));
    values = values.cwiseMax(grid.problem.lower);
  });
}

}  // namespace perpend::benchmark
