#include "support/vertical.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace perpend::test {
namespace {

void add_row(Random& random, const VerticalShape& shape, int row, int owner, Entries& entries) {
  double sum = 0;
  for (int k = 0; k < 3; ++k) {
    const double value = random.uniform(-1, 1);
    entries.emplace_back(row, random.integer(0, shape.unknowns - 1), value);
    sum += std::abs(value);
  }
  entries.emplace_back(row, owner, (shape.dominant ? sum : 0) + random.uniform(0.1, 1));
}

double lower_of(const Vlcp& problem, Eigen::Index i) { return problem.lower.size() == 0 ? 0 : problem.lower[i]; }

/// Counts through the choices like an odometer; -1 chooses the bound. False after the last.
bool advance(std::vector<int>& choice, const std::vector<int>& sizes) {
  for (std::size_t i = 0; i < choice.size(); ++i) {
    if (++choice[i] < sizes[i]) return true;
    choice[i] = -1;
  }
  return false;
}

}  // namespace

PlantedVertical plant_vertical(Random& random, const VerticalShape& shape) {
  const int n = shape.unknowns;
  PlantedVertical planted{.problem = {.lower = Vector::Zero(n)}, .solution = Vector(n)};
  Vlcp& problem = planted.problem;
  const auto slack = [&] { return random.chance(shape.degenerate) ? 0 : random.uniform(0.1, 2); };
  Entries entries;
  std::vector<double> s;
  for (int i = 0; i < n; ++i) {
    const int size = random.integer(1, shape.largest_block);
    const bool free = shape.bounds && random.chance(0.4);
    const int zero_row = random.integer(free ? 0 : -1, size - 1);
    if (shape.bounds) problem.lower[i] = random.uniform(-2, 2);
    planted.solution[i] = problem.lower[i] + (zero_row < 0 ? 0 : slack());
    if (free) problem.lower[i] = -inf;
    problem.block_sizes.push_back(size);
    for (int j = 0; j < size; ++j) {
      add_row(random, shape, static_cast<int>(s.size()), i, entries);
      s.push_back(j == zero_row ? 0 : slack());
    }
  }
  problem.N = from_entries(std::ssize(s), n, entries);
  problem.q = -evaluate(problem.N, -Vector::Map(s.data(), std::ssize(s)), planted.solution);
  return planted;
}

double residual_of(const Vlcp& problem, const Vector& x) {
  const Vector s = evaluate(problem.N, problem.q, x);
  double residual = 0;
  for (Eigen::Index i = 0, row = 0; i < x.size(); ++i) {
    double least = x[i] - lower_of(problem, i);
    if (least < 0 || !std::isfinite(x[i])) return inf;
    for (int j = 0; j < problem.block_sizes[i]; ++j) least = std::min(least, s[row++]);
    residual = std::max(residual, std::abs(least));
  }
  return residual;
}

std::vector<Vector> enumerate_solutions(const Vlcp& problem) {
  const Eigen::Index n = problem.N.cols();
  const Eigen::MatrixXd dense = problem.N;
  std::vector<Vector> solutions;
  std::vector<int> choice(n, -1);
  do {
    Eigen::MatrixXd system = Eigen::MatrixXd::Identity(n, n);
    Vector rhs(n);
    for (Eigen::Index i = 0, first = 0; i < n; first += problem.block_sizes[i++]) {
      if (choice[i] >= 0) system.row(i) = dense.row(first + choice[i]);
      rhs[i] = choice[i] >= 0 ? -problem.q[first + choice[i]] : lower_of(problem, i);
    }
    const Eigen::FullPivLU<Eigen::MatrixXd> factors(system);
    if (!rhs.allFinite() || !factors.isInvertible()) continue;
    Vector x = factors.solve(rhs);
    for (Eigen::Index i = 0; i < n; ++i) x[i] = std::max(x[i], lower_of(problem, i));
    if (residual_of(problem, x) < 1e-10) solutions.push_back(x);
  } while (advance(choice, problem.block_sizes));
  return solutions;
}

}  // namespace perpend::test
