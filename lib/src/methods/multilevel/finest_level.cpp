#include "methods/multilevel/finest_level.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/pointwise.hpp"
#include "linear/multigrid/components.hpp"
#include "linear/ordering.hpp"
#include "linear/row_balance.hpp"
#include "linear/structure.hpp"
#include "linear/transpose.hpp"

namespace perpend {

bool FinestLevel::find_eliminated(const Box& box, const SparseMatrix& transposed, bool symmetric, const Team& team) {
  const int* start = transposed.outerIndexPtr();
  const int* column = transposed.innerIndexPtr();
  const double* value = transposed.valuePtr();
  eliminated_.resize(box.size());
  const int unusable = team.sum(static_cast<int>(box.size()), [&](int i) {
    eliminated_[i] = box.lower[i] == box.upper[i] ? fixed : 0;
    if (eliminated_[i] != 0) return 0;
    double diagonal = 0;
    int nonzeros = 0;
    for (int k = start[i]; k < start[i + 1]; ++k) {
      diagonal = column[k] == i ? value[k] : diagonal;
      nonzeros += static_cast<int>(value[k] != 0);
    }
    // A row of the identity whose column was left in place is all that keeps many matrices from being symmetric.
    if (nonzeros == 1 && !symmetric) eliminated_[i] = uncoupled;
    return static_cast<int>(inverse_or_zero(diagonal) == 0);
  });
  size_ = static_cast<int>(std::ranges::count(eliminated_, 0));
  eliminates_ = size_ < box.size();
  return unusable == 0;
}

void FinestLevel::choose_order(const SparseMatrix& transposed) {
  // A three-dimensional mesh cannot do better than a band of n^(2/3).
  const Bandwidths widths = bandwidths_of(transposed);
  const auto size = static_cast<double>(transposed.cols());
  const bool scattered = std::max(widths.lower, widths.upper) > 5 * std::cbrt(size * size);
  order_ = scattered ? breadth_first_order(transposed) : Array<int>();
  if (!eliminates_) return;
  if (!scattered) {
    order_.resize(transposed.cols());
    std::iota(order_.begin(), order_.end(), 0);
  }
  std::erase_if(order_, [&](int i) { return eliminated_[i] != 0; });
}

std::optional<FinestLevel::Operator> FinestLevel::analyse(const LinearProblem& problem, const Team& team) {
  const SparseMatrix& matrix = problem.matrix();
  const Symmetry symmetry = symmetry_of(matrix);
  SparseMatrix copy;
  if (symmetry != Symmetry::exact) transpose_matrix(matrix, copy);
  const SparseMatrix& transposed = symmetry == Symmetry::exact ? matrix : copy;
  if (!find_eliminated(problem.box(), transposed, symmetry != Symmetry::none, team)) return std::nullopt;
  choose_order(transposed);
  RowBalance balance =
      symmetry == Symmetry::none ? balance_rows(matrix, transposed, eliminated_) : RowBalance{{}, true};
  row_scale_ = std::move(balance.scale);

  const SparseMatrix nothing;
  Operator result{.matrix = make_level_matrix(size_ == 0 ? nothing : transposed, order_, row_scale_, team),
                  .components = find_components(transposed),
                  .symmetric = balance.symmetric};
  if (!result.components.empty()) {
    Components renumbered(size_);
    for (int i = 0; i < size_; ++i) renumbered[i] = result.components[source(i)];
    result.components = std::move(renumbered);
  }
  return result;
}

bool FinestLevel::holds_for(const Box& box) const {
  for (Index i = 0; eliminates_ && i < box.size(); ++i) {
    if (eliminated_[i] == fixed && box.lower[i] != box.upper[i]) return false;
  }
  return true;
}

LevelProblem FinestLevel::load(const LinearProblem& problem, Vector& x, const Team& team) {
  const Box& box = problem.box();
  if (is_in_place()) return {0, values_of(problem.q()), values_of(box.lower), values_of(box.upper), values_of(x)};
  Vector shifted_q;
  if (eliminates_) {
    Vector known = make_vector(x.size(), 0);
    for (Index i = 0; i < x.size(); ++i) {
      if (eliminated_[i] == 0) continue;
      const double unbounded = eliminated_[i] == fixed ? 0 : -problem.q()[i] / problem.matrix().coeff(i, i);
      x[i] = known[i] = clip(unbounded, box.lower[i], box.upper[i]);
    }
    problem.evaluate(known, shifted_q);
  }
  const Vector& q = eliminates_ ? shifted_q : problem.q();
  data_.resize(size_);
  team.for_each(size_, [&](int i) {
    const int from = source(i);
    data_.q[i] = row_scale_.empty() ? q[from] : row_scale_[from] * q[from];
    data_.lower[i] = box.lower[from];
    data_.upper[i] = box.upper[from];
    data_.x[i] = x[from];
  });
  return data_.view(0);
}

void FinestLevel::store(Vector& x, const Team& team) const {
  if (!is_in_place()) team.for_each(size_, [&](int i) { x[source(i)] = data_.x[i]; });
}

}  // namespace perpend
