// Problems with known answers, and judgements that owe nothing to the library.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <limits>
#include <perpend/problems.hpp>
#include <random>
#include <vector>

namespace perpend::test {

constexpr double inf = std::numeric_limits<double>::infinity();

/// Gives the same numbers on every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}
  double uniform(double low, double high) {
    return low + ((high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53);
  }
  /// From low to high, both included.
  int integer(int low, int high) {
    return low + static_cast<int>(engine_() % static_cast<std::uint64_t>(high - low + 1));
  }
  bool chance(double probability) { return uniform(0, 1) < probability; }
  Vector vector(Eigen::Index size, double low, double high);

 private:
  std::mt19937_64 engine_;
};

using Entries = std::vector<Eigen::Triplet<double>>;

Vector vec(std::initializer_list<double> values);
SparseMatrix mat(std::initializer_list<std::initializer_list<double>> rows);
SparseMatrix from_entries(Eigen::Index rows, Eigen::Index columns, const Entries& entries);
SparseMatrix tridiagonal(int size, double below, double diagonal, double above);
/// The Kronecker sum of tridiagonal(side, -1 - wind, 2 + wind, -1) with itself.
SparseMatrix grid_matrix(int side, double wind = 0);
/// Strictly diagonally dominant, so a P-matrix; definite if symmetric.
SparseMatrix random_dominant(Random& random, int size, int entries_per_row, bool symmetric);
SparseMatrix scale_rows(const Vector& factors, const SparseMatrix& matrix);
/// The matrix whose row k picks entry kept[k] from a vector of this size.
SparseMatrix selection(const std::vector<int>& kept, Eigen::Index size);

struct Planted {
  Lcp problem;
  Vector solution;
};

struct PlantingShares {
  double active = 0.4;
  double degenerate = 0;  ///< Of the active unknowns, those with F = 0.
  bool boxed = false;     ///< Mix lower, upper, two-sided, free and fixed unknowns; else x >= 0.
};

/// Chooses a solution first, and then the q that makes it one.
Planted plant(Random& random, const SparseMatrix& matrix, const PlantingShares& shares = {});

Vector evaluate(const SparseMatrix& matrix, const Vector& q, const Vector& x);
/// The natural residual in extended precision; infinite outside the bounds.
double residual_of(const Lcp& problem, const Vector& x);
double distance(const Vector& a, const Vector& b);

}  // namespace perpend::test
