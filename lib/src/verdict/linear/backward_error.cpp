#include "verdict/linear/backward_error.hpp"

#include <cmath>
#include <optional>

#include "base/pointwise.hpp"
#include "problem/tridiagonal.hpp"
#include "verdict/linear/floor.hpp"
#include "verdict/linear/load_balance.hpp"

namespace perpend {
namespace {

/// On a tridiagonal matrix the test mostly takes one pass and no memory. Runs of rows that are plainly tied together
/// are parts of groups, and if each balances its own loads, so do the groups. Returns more than 1 if it cannot tell.
double tridiagonal_excess(const Structure& structure, const Vector& x, const Vector& f) {
  const Tridiagonal matrix(structure.map().matrix());
  const double* q = structure.map().q().data();
  const double* weights = structure.map().row_weights().data();
  const BoundsView lower = structure.box().lower_view();
  const BoundsView upper = structure.box().upper_view();
  const auto is_free = [&](Index j) { return !is_at_bound(x[j], lower[j], upper[j]); };
  const Index last = x.size() - 1;
  double excess = 0;
  double run_miss = 0;
  double run_allowed = 0;
  const auto end_run = [&] {
    if (run_miss > excess * run_allowed) excess = run_miss / run_allowed;
    run_miss = run_allowed = 0;
  };
  bool free_before = false;
  bool free_here = is_free(0);
  bool tied_to_next = false;
  for (Index i = 0; i <= last && excess <= 1; ++i) {
    const bool free_after = i < last && is_free(i + 1);
    const double below = i > 0 ? matrix.below(i) * x[i - 1] : 0;
    const double own = matrix.diagonal(i) * x[i];
    const double above = i < last ? matrix.above(i) * x[i + 1] : 0;
    const double terms = std::abs(q[i]) + std::abs(below) + std::abs(own) + std::abs(above);
    const double load = q[i] + (free_before ? 0 : below) + (free_here ? 0 : own) + (free_after ? 0 : above);
    const double doubt = evaluation_doubt * terms;
    const double miss = std::max(x[i] > lower[i] ? f[i] + doubt : 0, x[i] < upper[i] ? doubt - f[i] : 0);
    const double strong = least_strong_share * terms;
    const bool run_goes_on = tied_to_next && free_here && below != 0 && std::abs(own) >= strong;
    if (!run_goes_on) end_run();
    tied_to_next = free_here && free_after && std::abs(above) >= strong;
    free_before = std::exchange(free_here, free_after);
    if (terms == infinity) return infinity;
    if (miss == 0 || miss * weights[i] <= underflow_level) continue;
    const double share = 1 / terms;
    excess = std::max(excess, share * miss * (1 / backward_tolerance));
    run_miss += share * miss;
    run_allowed += share * load_tolerance * std::abs(load);
  }
  end_run();
  return excess;
}

class BackwardErrorTest {
 public:
  explicit BackwardErrorTest(const PointRows& rows) : rows_(rows) {}

  LoadBalance::Finding run() {
    if (Index row = 0; rows_.terms.maxCoeff() == infinity) {
      rows_.terms.maxCoeff(&row);
      return {infinity, row, false};
    }
    LoadBalance::Finding finding = measure(RowFloors(rows_));
    if (finding.excess <= 1) return finding;
    // Floors need the equilibration, so first see whether they could help.
    finding = measure(row_floor_bounds(rows_));
    if (finding.excess > 1 && !finding.within_rounding) return finding;
    const RowFloors floors = row_floors(rows_);
    finding = measure(floors);
    // Such a pass is marginal, so that a method may try for a better one.
    if (finding.excess <= 1 || (finding.within_rounding && balance_->holds_after_refinement(floors)))
      finding.excess = 1;
    return finding;
  }

 private:
  LoadBalance::Finding measure(const RowFloors& floors) {
    LoadBalance::Finding finding{.within_rounding = false};
    for (Index i = 0; i < rows_.size(); ++i) {
      if (std::abs(rows_.f[i]) <= finding.excess * backward_tolerance * rows_.terms[i]) continue;
      const double miss = rows_.miss(i, rows_.f[i]);
      const double limit = (backward_tolerance * rows_.terms[i]) + floors[i];
      if (miss <= finding.excess * limit) continue;
      finding.excess = miss / limit;
      finding.worst_row = i;
    }
    if (finding.excess > 1) return finding;
    if (!balance_) balance_.emplace(rows_);
    const LoadBalance::Finding of_groups = balance_->measure(floors);
    return of_groups.excess > finding.excess ? of_groups : finding;
  }

  const PointRows& rows_;
  std::optional<LoadBalance> balance_;
};

}  // namespace

void measure_backward_error(const Structure& structure, const Vector& x, const Vector& f, const Team& team,
                            Measure& measure) {
  measure.excess = 0;
  if (x.size() == 0) return;
  if (structure.blocks() == nullptr && structure.map().is_tridiagonal()) {
    measure.excess = tridiagonal_excess(structure, x, f);
    if (measure.excess <= 1) return;
  }
  const PointRows rows(structure, x, f, team);
  const LoadBalance::Finding finding = BackwardErrorTest(rows).run();
  measure.excess = finding.excess;
  measure.worst = structure.owner(finding.worst_row);
}

// A row without data that misses by much of its terms holds only noise. So does one that misses once that is removed.
Vector without_noise(const Structure& structure, const Vector& x, const Vector& f) {
  constexpr int most_rounds = 4;
  const Box& box = structure.box();
  Vector cleaned = x;
  Vector values = f;
  for (int round = 0; round < most_rounds; ++round) {
    const PointRows rows(structure, cleaned, values);
    Flags noisy(rows.size());
    flag_where(noisy,
               [&](Index i) { return rows.data_terms()[i] == 0 && rows.miss(i, values[i]) > 1e-6 * rows.terms[i]; });
    if (count_flags(noisy) == 0) return cleaned;
    for_each_flag(rows.is_free, 0, static_cast<int>(x.size()), [&](int j) {
      for (SparseMatrix::InnerIterator entry(rows.matrix(), j); entry; ++entry) {
        if (noisy[entry.row()] != 0 && entry.value() != 0) cleaned[j] = clip(0, box.lower[j], box.upper[j]);
      }
    });
    structure.map().apply(cleaned, values);
  }
  return x;
}

}  // namespace perpend
