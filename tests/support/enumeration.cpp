#include "support/enumeration.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace perpend::test {
namespace {

constexpr int most_unknowns = 6;

/// a'x + a[most_unknowns] >= 0, or = 0.
struct Constraint {
  std::array<std::int64_t, most_unknowns + 1> a{};
  bool equality = false;
  unsigned sources = 0;  ///< The original inequalities that it combines.
};

/// A positive multiple of `row` plus a multiple of `other`, without unknown j.
Constraint without_unknown(Constraint row, const Constraint& other, int j) {
  const std::int64_t common = std::gcd(row.a[j], other.a[j]) * (other.a[j] > 0 ? 1 : -1);
  const std::int64_t keep = other.a[j] / common;
  const std::int64_t take = row.a[j] / common;
  std::int64_t divisor = 0;
  for (std::size_t k = 0; k < row.a.size(); ++k) {
    const double size = std::abs(static_cast<double>(keep) * static_cast<double>(row.a[k])) +
                        std::abs(static_cast<double>(take) * static_cast<double>(other.a[k]));
    if (size > 9e18) throw std::overflow_error("the data are too large for exact elimination");
    row.a[k] = (keep * row.a[k]) - (take * other.a[k]);
    divisor = std::gcd(divisor, row.a[k]);
  }
  for (std::int64_t& entry : row.a) entry /= std::max<std::int64_t>(divisor, 1);
  return row;
}

void substitute_equalities(std::vector<Constraint>& rows) {
  for (int j = 0; j < most_unknowns; ++j) {
    const auto found = std::ranges::find_if(rows, [&](const Constraint& row) { return row.equality && row.a[j] != 0; });
    if (found == rows.end()) continue;
    const Constraint pivot = *found;
    for (Constraint& row : rows) row = without_unknown(row, pivot, j);
  }
}

/// Fourier-Motzkin elimination. By Chernikov's rule, after k steps a row with more than k + 1 sources is redundant.
bool is_consistent(std::vector<Constraint> rows) {
  substitute_equalities(rows);
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k].sources = 1U << k;
  for (int j = 0; j < most_unknowns; ++j) {
    std::vector<Constraint> next;
    for (const Constraint& row : rows) {
      if (row.a[j] == 0) next.push_back(row);
      for (const Constraint& other : rows) {
        if (row.a[j] <= 0) break;
        if (other.a[j] >= 0 || std::popcount(row.sources | other.sources) > j + 2) continue;
        next.push_back(without_unknown(row, other, j));
        next.back().sources |= other.sources;
      }
    }
    rows = std::move(next);
  }
  return std::ranges::all_of(
      rows, [](const Constraint& row) { return row.equality ? row.a.back() == 0 : row.a.back() >= 0; });
}

/// sign F_i >= 0, or F_i = 0 for sign 0.
Constraint on_function(const Lcp& problem, int i, int sign) {
  Constraint row{.equality = sign == 0};
  const int factor = sign == 0 ? 1 : sign;
  for (int j = 0; j < problem.q.size(); ++j) row.a[j] = factor * std::llround(problem.M.coeff(i, j));
  row.a.back() = factor * std::llround(problem.q[i]);
  return row;
}

/// The bounds of x_i, of which the lower (side 1) or the upper (side -1) may hold with equality.
void add_bounds(const Lcp& problem, int i, int side, std::vector<Constraint>& rows) {
  for (const int sign : {1, -1}) {
    const double bound = sign > 0 ? problem.lower[i] : problem.upper[i];
    if (std::isinf(bound)) continue;
    Constraint& row = rows.emplace_back(Constraint{.equality = sign == side});
    row.a[i] = sign;
    row.a.back() = -sign * std::llround(bound);
  }
}

bool has_solution_from(const Lcp& problem, int i, const std::vector<Constraint>& rows) {
  if (i == problem.q.size()) return is_consistent(rows);
  return std::ranges::any_of(std::array{1, 0, -1}, [&](int side) {
    if (side != 0 && std::isinf(side > 0 ? problem.lower[i] : problem.upper[i])) return false;
    std::vector<Constraint> more = rows;
    more.push_back(on_function(problem, i, side));
    add_bounds(problem, i, side, more);
    return has_solution_from(problem, i + 1, more);
  });
}

Eigen::MatrixXd integers(Random& random, int rows, int columns, int largest) {
  Eigen::MatrixXd matrix(rows, columns);
  for (double& value : matrix.reshaped()) value = random.integer(-largest, largest);
  return matrix;
}

Eigen::MatrixXd monotone_matrix(Random& random, int size, int rank) {
  const Eigen::MatrixXd factor = integers(random, size, rank, rank < 3 ? 2 : 1);
  const Eigen::MatrixXd twist = integers(random, size, size, random.integer(0, 1));
  return factor.lazyProduct(factor.transpose()) + twist - twist.transpose();
}

/// Block triangular with monotone blocks, and with columns rescaled.
Eigen::MatrixXd p0_matrix(Random& random, int size) {
  Eigen::MatrixXd matrix = integers(random, size, size, 3).triangularView<Eigen::StrictlyUpper>();
  for (int first = 0; first < size;) {
    const int width = random.integer(1, size - first);
    matrix.block(first, first, width, width) = monotone_matrix(random, width, random.integer(1, 2));
    first += width;
  }
  for (int j = 0; j < size; ++j) matrix.col(j) *= random.integer(1, 2);
  return matrix;
}

void draw_bounds(Random& random, Lcp& problem) {
  for (int i = 0; i < problem.q.size(); ++i) {
    const int lower = random.integer(-2, 2);
    problem.lower[i] = random.chance(0.4) ? -inf : lower;
    problem.upper[i] = random.chance(0.5) ? inf : lower + random.integer(0, 3);
  }
}

/// Makes the last row a negative combination of the others, but for a constant.
void plant_conflict(Random& random, Eigen::MatrixXd& matrix, Vector& q) {
  const auto last = static_cast<int>(q.size()) - 1;
  for (int j = 0; j <= last; ++j) matrix(last, j) = -random.integer(0, 1);
  q[last] = -1;
  for (int i = 0; i < last; ++i) {
    const int weight = random.integer(0, 1);
    matrix.row(last) -= weight * matrix.row(i);
    q[last] -= weight * q[i];
  }
}

}  // namespace

SmallProblem draw_small_problem(Random& random, Kind kind) {
  const int size = random.integer(1, most_unknowns);
  const bool either = kind == Kind::degenerate || kind == Kind::boxed;
  const bool monotone = kind == Kind::definite || kind == Kind::semidefinite || (either && random.chance(0.6));
  Eigen::MatrixXd matrix = integers(random, size, size, kind == Kind::degenerate ? 1 : 3);
  if (monotone) matrix = monotone_matrix(random, size, random.integer(1, size));
  if (kind == Kind::p0) matrix = p0_matrix(random, size);
  if (kind == Kind::definite) matrix.diagonal().array() += 1;
  Lcp problem{.q = integers(random, size, 1, 4), .lower = Vector::Zero(size), .upper = Vector::Constant(size, inf)};
  if (kind == Kind::degenerate) {
    const Vector draw = integers(random, size, 1, 1);
    problem.q = (-draw).cwiseMax(0) - matrix.lazyProduct(draw.cwiseMax(0));
  }
  if (kind == Kind::boxed) draw_bounds(random, problem);
  if (kind == Kind::infeasible) plant_conflict(random, matrix, problem.q);
  problem.M = matrix.sparseView();
  return {problem, monotone};
}

bool has_solution(const Lcp& problem) { return has_solution_from(problem, 0, {}); }

bool has_feasible_point(const Lcp& problem) {
  std::vector<Constraint> rows;
  for (int i = 0; i < problem.q.size(); ++i) {
    const int below = std::isfinite(problem.lower[i]) ? 1 : 0;
    const int above = std::isfinite(problem.upper[i]) ? 1 : 0;
    if (below + above < 2) rows.push_back(on_function(problem, i, below - above));
    add_bounds(problem, i, 0, rows);
  }
  return is_consistent(rows);
}

bool is_certificate(const Lcp& problem, const Vector& y) {
  if (y.size() != problem.q.size()) return false;
  long double value = 0;
  for (Eigen::Index j = 0; j < y.size(); ++j) {
    const double lower = problem.lower.size() == 0 ? 0 : problem.lower[j];
    const double upper = problem.upper.size() == 0 ? inf : problem.upper[j];
    if ((y[j] > 0 && upper < inf) || (y[j] < 0 && lower > -inf)) return false;
    long double slope = 0;
    double terms = 0;
    for (SparseMatrix::InnerIterator entry(problem.M, j); entry; ++entry) {
      slope += static_cast<long double>(entry.value()) * y[entry.row()];
      terms += std::abs(entry.value() * y[entry.row()]);
    }
    value += problem.q[j] * y[j];
    if (std::abs(slope) > 1e-14 * terms) value += slope * (slope > 0 ? upper : lower);
  }
  return value < 0;
}

Lcp in_other_units(Random& random, const Lcp& problem, double decades, double unit) {
  Vector factors(problem.q.size());
  for (double& factor : factors) factor = std::pow(10.0, random.uniform(-decades, decades));
  return {scale_rows(unit * factors, problem.M), factors.cwiseProduct(problem.q), problem.lower / unit,
          problem.upper / unit};
}

}  // namespace perpend::test
