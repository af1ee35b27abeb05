#include "support/mcp.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace perpend::test {
namespace {

double lower_of(const Mcp& problem, Eigen::Index i) { return problem.lower.size() == 0 ? 0 : problem.lower[i]; }
double upper_of(const Mcp& problem, Eigen::Index i) { return problem.upper.size() == 0 ? inf : problem.upper[i]; }

bool is_inside(const Mcp& problem, const Vector& x) {
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const bool inside = x[i] >= lower_of(problem, i) && x[i] <= upper_of(problem, i);
    if (!inside) return false;
  }
  return true;
}

}  // namespace

double residual_of(const Mcp& problem, const Vector& x) {
  if (!is_inside(problem, x)) return inf;
  Vector f = Vector::Zero(x.size());
  problem.function(x, f);
  if (!f.allFinite()) return inf;
  double worst = 0;
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const double room = f[i] > 0 ? x[i] - lower_of(problem, i) : upper_of(problem, i) - x[i];
    worst = std::max(worst, std::min(room, std::abs(f[i])));
  }
  return worst;
}

double distance_to_any(const Vector& x, const std::vector<Vector>& points) {
  double least = inf;
  for (const Vector& point : points) least = std::min(least, distance(x, point));
  return least;
}

Mcp scalar_mcp(std::function<double(double)> function, double lower, double upper) {
  return {.function = [scalar = std::move(function)](const Vector& x, Vector& f) { f[0] = scalar(x[0]); },
          .lower = vec({lower}),
          .upper = vec({upper})};
}

Mcp as_mcp(const Lcp& problem) {
  return {.function = [=](const Vector& x, Vector& f) { f = evaluate(problem.M, problem.q, x); },
          .jacobian = [=](const Vector& /*x*/, SparseMatrix& J) { J = problem.M; },
          .lower = problem.lower.size() == 0 ? Vector::Zero(problem.q.size()) : problem.lower,
          .upper = problem.upper};
}

Mcp rescaled(const Mcp& problem, const Vector& row_factors, double x_unit) {
  Mcp result{.lower = problem.lower / x_unit, .upper = problem.upper / x_unit};
  result.function = [=](const Vector& y, Vector& f) {
    problem.function(x_unit * y, f);
    f.array() *= row_factors.array();
  };
  if (!problem.jacobian) return result;
  result.jacobian = [=](const Vector& y, SparseMatrix& J) {
    problem.jacobian(x_unit * y, J);
    J = scale_rows(x_unit * row_factors, J);
  };
  return result;
}

Mcp guarded(const Mcp& problem, int& trespasses) {
  const auto guard = [&](const auto& function) {
    return [problem, function, &trespasses](const Vector& x, auto& out) {
      if (!is_inside(problem, x)) ++trespasses;
      function(x, out);
    };
  };
  Mcp result = problem;
  result.function = guard(problem.function);
  if (problem.jacobian) result.jacobian = guard(problem.jacobian);
  return result;
}

}  // namespace perpend::test
