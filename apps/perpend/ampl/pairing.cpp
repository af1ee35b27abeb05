#include "pairing.hpp"

#include <algorithm>
#include <cmath>

namespace perpend::command {
namespace {

/// Where each of `count` indices stands in the list, or -1.
std::vector<int> places_in(const std::vector<int>& list, Eigen::Index count) {
  std::vector<int> places(count, -1);
  for (int k = 0; k < std::ssize(list); ++k) places[list[k]] = k;
  return places;
}

/// Optimality conditions that are written in the order of their variables pass this test.
bool has_symmetric_pattern(const SparseMatrix& slopes, const std::vector<int>& variables,
                           const std::vector<int>& equations) {
  const std::vector<int> place = places_in(equations, slopes.rows());
  for (int k = 0; k < std::ssize(variables); ++k) {
    for (SparseMatrix::InnerIterator entry(slopes, variables[k]); entry; ++entry) {
      const int other = place[entry.row()];
      if (other >= 0 && entry.value() != 0 && slopes.coeff(equations[k], variables[other]) == 0) return false;
    }
  }
  return true;
}

/// Reorders the equations: each variable takes the one in which it weighs most, and those left keep their order.
std::vector<int> by_dominance(const SparseMatrix& slopes, const std::vector<int>& variables,
                              const std::vector<int>& equations) {
  std::vector<int> place = places_in(equations, slopes.rows());
  const Vector norms = slopes.cwiseAbs() * Vector::Ones(slopes.cols());
  std::vector<int> chosen(variables.size(), -1);
  for (const double least_share : {0.3, 0.0}) {
    for (int k = 0; k < std::ssize(variables); ++k) {
      if (chosen[k] >= 0) continue;
      double best = least_share;
      for (SparseMatrix::InnerIterator entry(slopes, variables[k]); entry; ++entry) {
        if (place[entry.row()] < 0 || std::abs(entry.value()) <= best * norms[entry.row()]) continue;
        best = std::abs(entry.value()) / norms[entry.row()];
        chosen[k] = entry.index();
      }
      if (chosen[k] >= 0) place[chosen[k]] = -1;
    }
  }
  auto left = equations.begin();
  for (int& equation : chosen) {
    if (equation >= 0) continue;
    left = std::find_if(left, equations.end(), [&](int i) { return place[i] >= 0; });
    equation = *left++;
  }
  return chosen;
}

/// A multiplier has no diagonal entry. Its equation gets the sign that makes its row the negative of its column.
void orient_multipliers(const SparseMatrix& slopes, const SparseMatrix& stated, std::vector<Pair>& pairs) {
  std::vector<const Pair*> owner(slopes.rows(), nullptr);
  for (const Pair& pair : pairs) owner[pair.equation] = &pair;
  for (Pair& pair : pairs) {
    if (pair.sign != 0) continue;
    double agreement = 0;
    for (SparseMatrix::InnerIterator entry(stated, pair.variable); entry; ++entry)
      agreement += entry.value() * slopes.coeff(pair.equation, entry.row());
    for (SparseMatrix::InnerIterator entry(slopes, pair.variable); entry; ++entry) {
      if (const Pair* other = owner[entry.row()])
        agreement += other->sign * entry.value() * slopes.coeff(pair.equation, other->variable);
    }
    pair.sign = agreement > 0 ? -1 : 1;
  }
}

}  // namespace

std::vector<Pair> pair_equations(const SparseMatrix& slopes, const SparseMatrix& stated,
                                 const std::vector<int>& variables, const std::vector<int>& equations) {
  const std::vector<int> chosen =
      has_symmetric_pattern(slopes, variables, equations) ? equations : by_dominance(slopes, variables, equations);
  std::vector<Pair> pairs;
  for (int k = 0; k < std::ssize(variables); ++k) {
    const double diagonal = slopes.coeff(chosen[k], variables[k]);
    pairs.push_back({variables[k], chosen[k], diagonal == 0 ? 0 : std::copysign(1.0, diagonal)});
  }
  orient_multipliers(slopes, stated, pairs);
  return pairs;
}

}  // namespace perpend::command
