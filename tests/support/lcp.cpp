#include "support/lcp.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace perpend::test {
namespace {

std::vector<long double> extended_values(const SparseMatrix& matrix, const Vector& q, const Vector& x) {
  std::vector<long double> f(q.size(), 0);
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) {
      f[entry.row()] += static_cast<long double>(entry.value()) * x[j];
    }
  }
  for (Eigen::Index i = 0; i < q.size(); ++i) f[i] += q[i];
  return f;
}

/// Draws bounds that hold x, on the given side if `side` is -1 or 1.
std::array<double, 2> bounds_around(Random& random, double x, int side) {
  const double lower = random.chance(0.3) ? -inf : x - random.uniform(0.1, 1);
  const double upper = random.chance(0.3) ? inf : x + random.uniform(0.1, 1);
  if (side != 0 && random.chance(0.1)) return {x, x};
  return {side < 0 ? x : lower, side > 0 ? x : upper};
}

}  // namespace

Vector Random::vector(Eigen::Index size, double low, double high) {
  Vector result(size);
  for (double& value : result) value = uniform(low, high);
  return result;
}

Vector vec(std::initializer_list<double> values) {
  return Eigen::Map<const Vector>(values.begin(), static_cast<Eigen::Index>(values.size()));
}

SparseMatrix from_entries(Eigen::Index rows, Eigen::Index columns, const Entries& entries) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

SparseMatrix mat(std::initializer_list<std::initializer_list<double>> rows) {
  Entries entries;
  int i = 0;
  int j = 0;
  for (const auto& row : rows) {
    j = 0;
    for (const double value : row) {
      if (value != 0) entries.emplace_back(i, j, value);
      ++j;
    }
    ++i;
  }
  return from_entries(i, j, entries);
}

SparseMatrix tridiagonal(int size, double below, double diagonal, double above) {
  Entries entries;
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(i, i, diagonal);
    if (i == 0) continue;
    entries.emplace_back(i, i - 1, below);
    entries.emplace_back(i - 1, i, above);
  }
  return from_entries(size, size, entries);
}

SparseMatrix grid_matrix(int side, double wind) {
  Entries entries;
  const int size = side * side;
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(i, i, 4 + (2 * wind));
    for (const int stride : {1, side}) {
      if (i / stride % side == 0) continue;
      entries.emplace_back(i, i - stride, -1 - wind);
      entries.emplace_back(i - stride, i, -1);
    }
  }
  return from_entries(size, size, entries);
}

SparseMatrix random_dominant(Random& random, int size, int entries_per_row, bool symmetric) {
  Entries entries;
  const auto add = [&](int i, int j, double value) {
    entries.emplace_back(i, j, value);
    entries.emplace_back(i, i, std::abs(value));
  };
  for (int i = 0; i < size; ++i) {
    entries.emplace_back(i, i, random.uniform(0.1, 1));
    for (int k = 0; k < entries_per_row; ++k) {
      const int j = random.integer(0, size - 1);
      const double value = random.uniform(-1, 1);
      add(i, j, value);
      if (symmetric) add(j, i, value);
    }
  }
  return from_entries(size, size, entries);
}

SparseMatrix scale_rows(const Vector& factors, const SparseMatrix& matrix) { return factors.asDiagonal() * matrix; }

SparseMatrix selection(const std::vector<int>& kept, Eigen::Index size) {
  Entries entries;
  for (const int i : kept) entries.emplace_back(static_cast<int>(entries.size()), i, 1);
  return from_entries(std::ssize(kept), size, entries);
}

Planted plant(Random& random, const SparseMatrix& matrix, const PlantingShares& shares) {
  const Eigen::Index size = matrix.rows();
  Planted planted{.problem = {.M = matrix}, .solution = Vector(size)};
  if (shares.boxed) planted.problem.lower = planted.problem.upper = Vector::Zero(size);
  Vector f(size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const int active_side = shares.boxed && random.chance(0.5) ? 1 : -1;
    const int side = random.chance(shares.active) ? active_side : 0;
    f[i] = random.chance(shares.degenerate) ? 0 : -side * random.uniform(0.1, 1);
    planted.solution[i] = side == 0 ? random.uniform(0.1, 1) : 0;
    if (!shares.boxed) continue;
    planted.solution[i] = random.uniform(-1, 1);
    const auto [lower, upper] = bounds_around(random, planted.solution[i], side);
    planted.problem.lower[i] = lower;
    planted.problem.upper[i] = upper;
  }
  planted.problem.q = -evaluate(matrix, -f, planted.solution);
  return planted;
}

Vector evaluate(const SparseMatrix& matrix, const Vector& q, const Vector& x) {
  Vector f(q.size());
  std::ranges::transform(extended_values(matrix, q, x), f.data(),
                         [](long double value) { return static_cast<double>(value); });
  return f;
}

double residual_of(const Lcp& problem, const Vector& x) {
  if (x.size() != problem.q.size()) return inf;
  const Vector f = evaluate(problem.M, problem.q, x);
  double residual = 0;
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const double lower = problem.lower.size() == 0 ? 0 : problem.lower[i];
    const double upper = problem.upper.size() == 0 ? inf : problem.upper[i];
    const bool valid = lower <= x[i] && x[i] <= upper && std::isfinite(x[i]) && std::isfinite(f[i]);
    if (!valid) return inf;
    std::array three{x[i] - lower, f[i], x[i] - upper};
    std::ranges::sort(three);
    residual = std::max(residual, std::abs(three[1]));
  }
  return residual;
}

double distance(const Vector& a, const Vector& b) {
  if (a.size() != b.size() || !(a - b).allFinite()) return inf;
  return a.size() == 0 ? 0 : (a - b).cwiseAbs().maxCoeff();
}

}  // namespace perpend::test
