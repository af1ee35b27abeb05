#include "methods/multilevel/finest_level.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/hash.hpp"
#include "base/pointwise.hpp"
#include "linear/entries.hpp"
#include "linear/multigrid/hints.hpp"
#include "linear/ordering.hpp"
#include "linear/row_balance.hpp"
#include "linear/structure.hpp"
#include "linear/transpose.hpp"

namespace perpend {
namespace {

constexpr double largest_measured_size = 50'000;

std::uint64_t hash_of(const SparseMatrix& pattern, const NodeLayout& layout, const Flags& eliminated) {
  std::uint64_t hash = scramble((2 * layout.fields) + static_cast<int>(layout.interleaved));
  hash = hash_with(hash, pattern.outerIndexPtr(), pattern.cols() + 1);
  hash = hash_with(hash, pattern.innerIndexPtr(), pattern.nonZeros());
  hash = hash_with(hash, layout.node.data(), std::ssize(layout.node));
  return hash_with(hash, eliminated.data(), std::ssize(eliminated));
}

}  // namespace

bool FinestLevel::find_eliminated(const LinearProblem& problem, const SparseMatrix& transposed, const Team& team) {
  const Box& box = problem.box();
  const MatrixSurvey& survey = problem.map().survey();
  const auto size = static_cast<int>(box.size());
  eliminated_.resize(size);
  flag_where(eliminated_,
             [lower = box.lower.data(), upper = box.upper.data()](Index i) { return lower[i] == upper[i]; });
  // A row of the identity whose column was left in place is all that keeps many matrices from being symmetric.
  if (survey.symmetry == Symmetry::none) {
    team.for_each(size, [&](int i) {
      SparseMatrix::InnerIterator entry(transposed, i);
      while (entry && (entry.index() == i || entry.value() == 0)) ++entry;
      if (!entry && eliminated_[i] == 0) eliminated_[i] = uncoupled;
    });
  }
  const auto is_unusable = [&](int i) {
    return static_cast<int>(eliminated_[i] != fixed && inverse_or_zero(diagonal_entry(transposed, i)) == 0);
  };
  return survey.least_diagonal > least_usable_diagonal || team.sum(size, is_unusable) == 0;
}

/// Returns the bandwidth in that order, or 0 where it is not worth finding.
int FinestLevel::choose_order(const SparseMatrix& transposed, const NodeLayout& layout, int bandwidth) {
  // A three-dimensional mesh cannot do better than a band of n^(2/3).
  const auto size = static_cast<double>(transposed.cols());
  const bool scattered = bandwidth > 5 * std::cbrt(size * size) || !layout.interleaved;
  order_ = scattered ? breadth_first_order(transposed) : Array<int>();
  if (scattered && layout.fields > 1) group_by_node(layout, order_);
  if (scattered) {
    const Bandwidths widths = size <= largest_measured_size
                                  ? bandwidths_of(transposed, positions_in(order_, transposed.cols()))
                                  : Bandwidths();
    bandwidth = std::max(widths.lower, widths.upper);
  }
  if (eliminates_) {
    if (!scattered) {
      order_.resize(transposed.cols());
      std::iota(order_.begin(), order_.end(), 0);
    }
    std::erase_if(order_, [&](int i) { return eliminated_[i] != 0; });
  }
  return bandwidth;
}

std::optional<FinestLevel::Operator> FinestLevel::analyse(const LinearProblem& problem, const Team& team,
                                                          const Hints& hints, Symmetry serves) {
  const SparseMatrix& matrix = problem.matrix();
  const Symmetry symmetry = problem.structure().symmetry();
  SparseMatrix copy;
  if (symmetry < serves) transpose_matrix(matrix, copy);
  const SparseMatrix& transposed = symmetry < serves ? copy : matrix;
  if (!find_eliminated(problem, transposed, team)) return std::nullopt;
  const NodeLayout hinted = hinted_layout(transposed, hints);
  const NodeLayout& layout = hinted.fields > 1 ? hinted : problem.structure().nodes(transposed, team);
  size_ = static_cast<int>(std::ranges::count(eliminated_, 0));
  eliminates_ = size_ < problem.size();
  // Only an order of our own is worth keeping.
  if (order_.empty() || ordered_for_ != hash_of(transposed, layout, eliminated_)) {
    bandwidth_ = choose_order(transposed, layout, problem.structure().bandwidth());
    if (!order_.empty()) ordered_for_ = hash_of(transposed, layout, eliminated_);
  }
  RowBalance balance =
      symmetry == Symmetry::none ? balance_rows(matrix, transposed, eliminated_) : RowBalance{{}, true};
  row_scale_ = std::move(balance.scale);

  const SparseMatrix nothing;
  return Operator{.matrix = make_level_matrix(size_ == 0 ? nothing : transposed, order_, row_scale_, team, bandwidth_),
                  .nodes = size_ == 0 ? Nodes() : nodes_in(layout, order_),
                  .bandwidth = bandwidth_,
                  .symmetric = balance.symmetric,
                  .has_symmetric_pattern = problem.map().survey().has_symmetric_pattern,
                  .modes = size_ == 0 ? Modes() : hinted_modes(hints, layout, order_, size_),
                  .has_hinted_nodes = hinted.fields > 1};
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

void FinestLevel::store_values(const Vector& level_f, Values f, const Team& team) const {
  if (eliminates_) std::ranges::fill(f, 0);
  team.for_each(size_,
                [&](int i) { f[source(i)] = row_scale_.empty() ? level_f[i] : level_f[i] / row_scale_[source(i)]; });
}

void FinestLevel::store(Vector& x, const Team& team) const {
  if (!is_in_place()) team.for_each(size_, [&](int i) { x[source(i)] = data_.x[i]; });
}

}  // namespace perpend
