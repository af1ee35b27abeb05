#include "methods/lemke/free_unknowns.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"

namespace perpend {
namespace {

InnerLcp with_split_unknowns(const InnerLcp& lcp, const std::vector<int>& split) {
  const Index size = lcp.size();
  const Index whole = size + static_cast<Index>(split.size());
  InnerLcp wider = lcp;
  for (Vector* vector : {&wider.q, &wider.box.lower, &wider.box.upper}) vector->conservativeResize(whole);
  std::vector<Index> twin(size, -1);
  for (Index k = size; k < whole; ++k) {
    const int i = split[k - size];
    twin[i] = k;
    wider.q[k] = lcp.q[i];
    wider.box.lower[k] = -infinity;
    wider.box.lower[i] = wider.box.upper[k] = 0;
  }
  wider.matrix.resize(whole, whole);
  for (Index k = 0; k < whole; ++k) {
    const Index j = k < size ? k : split[k - size];
    wider.matrix.startVec(k);
    for (SparseMatrix::InnerIterator entry(lcp.matrix, j); entry; ++entry)
      wider.matrix.insertBack(entry.row(), k) = entry.value();
    for (SparseMatrix::InnerIterator entry(lcp.matrix, j); entry; ++entry) {
      if (twin[entry.row()] >= 0) wider.matrix.insertBack(twin[entry.row()], k) = entry.value();
    }
  }
  wider.matrix.finalize();
  return wider;
}

/// Gaussian elimination with partial pivoting among these unknowns' equations. Returns those that had no pivot.
std::vector<int> pivot_in(Tableau& tableau, const std::vector<int>& unknowns, Monitor& monitor) {
  std::vector<int> equations = unknowns;
  for (int& equation : equations) equation = tableau.partner(equation);
  std::vector<int> left_over;
  for (const int j : unknowns) {
    if (!monitor.has_time()) break;
    const auto magnitude = [&](int equation) { return std::abs(tableau.rate(equation, j)); };
    const auto best = std::ranges::max_element(equations, {}, magnitude);
    if (magnitude(*best) <= least_pivot) {
      left_over.push_back(j);
      continue;
    }
    tableau.pivot(*best, 0, j);
    equations.erase(best);
  }
  return left_over;
}

}  // namespace

Vector SplitProblem::join(const Vector& x) const {
  const Index size = x.size() - static_cast<Index>(split.size());
  Vector joined = x.head(size);
  for (Index k = size; k < x.size(); ++k) joined[split[k - size]] += x[k];
  return joined;
}

Vector starting_corner(const Box& box) {
  Vector x(box.size());
  for (Index i = 0; i < x.size(); ++i) {
    const double nearest = std::abs(box.lower[i]) <= std::abs(box.upper[i]) ? box.lower[i] : box.upper[i];
    x[i] = std::isinf(nearest) ? 0 : nearest;
  }
  return x;
}

std::optional<SplitProblem> eliminate_free_unknowns(const InnerLcp& lcp, Monitor& monitor) {
  std::vector<int> free;
  for (int i = 0; i < lcp.size(); ++i) {
    if (std::isinf(lcp.box.lower[i]) && std::isinf(lcp.box.upper[i])) free.push_back(i);
  }
  // Independent columns of a monotone matrix have independent rows, so that two rounds suffice for one.
  std::vector<int> split;
  while (true) {
    InnerLcp wider = with_split_unknowns(lcp, split);
    Tableau tableau(wider, starting_corner(wider.box));
    const std::vector<int> left_over = pivot_in(tableau, free, monitor);
    if (!monitor.has_time()) return std::nullopt;
    if (left_over.empty()) return SplitProblem{std::move(wider), std::move(split), std::move(tableau)};
    split.insert(split.end(), left_over.begin(), left_over.end());
    std::ranges::sort(split);
    std::erase_if(free, [&](int i) { return std::ranges::binary_search(split, i); });
  }
}

}  // namespace perpend
