#include "linear/multigrid/coarsening.hpp"

#include <algorithm>

#include "base/numbers.hpp"

namespace perpend {
namespace {

/// Below this carry Gauss-Seidel converges quickly by itself.
constexpr double least_carry = 0.3;
/// Positive couplings raise a row's threshold of strength at most to this.
constexpr double highest_strength = 0.7;

constexpr int undecided = -2;
constexpr int interpolated = -1;
constexpr int chosen = 0;

bool depends_on(RowsView<double> rows, const double* threshold, Index i, Index j) {
  for (Index k = rows.start[i]; k < rows.start[i + 1]; ++k) {
    if (rows.column[k] == j) return rows.value[k] <= threshold[i];
  }
  return false;
}

/// Decides unknown i, given the decisions so far.
void decide(RowsView<double> rows, const double* threshold, Index i, int* state) {
  state[i] = interpolated;
  const double limit = threshold[i];
  if (limit == -infinity) return;
  const Index begin = rows.start[i];
  const Index end = rows.start[i + 1];
  for (Index k = begin; k < end; ++k) {
    if (state[rows.column[k]] == chosen && rows.value[k] <= limit) return;
  }
  Index strongest = -1;
  double strongest_value = 0;
  for (Index k = begin; k < end; ++k) {
    if (state[rows.column[k]] == interpolated || rows.value[k] > limit || rows.value[k] >= strongest_value) continue;
    strongest = rows.column[k];
    strongest_value = rows.value[k];
  }
  // Where dependence goes one way, as along a flow, only the unknown upstream can serve the other.
  const bool one_way = strongest >= 0 && threshold[strongest] > -infinity && !depends_on(rows, threshold, strongest, i);
  state[one_way ? strongest : i] = chosen;
}

}  // namespace

Couplings find_couplings(const LevelMatrix& matrix, double strength, const Team& team) {
  Couplings couplings{.threshold = Array<double>(matrix.size()), .carry = Array<double>(matrix.size())};
  team.for_each_row(matrix.size(), [a = matrix.view(), strength, thresholds = couplings.threshold.data(),
                                    carries = couplings.carry.data()](Index i) {
    a.rows.prefetch(i);
    Quad least;
    Quad largest;
    Quad negatives;
    Quad positives;
    a.rows.for_each_quad(i, [&](Index /*k*/, Quad values) {
      least = least.min(values);
      largest = largest.max(values);
      negatives += values.min(Quad());
      positives += values.max(Quad());
    });
    // Positive couplings are lumped onto the diagonal.
    const double carry = a.is_dropped(i) ? 0 : -negatives.sum() / (a.diagonal[i] + positives.sum());
    carries[i] = std::min(carry, 1.0);
    // Stretched elements give positive couplings, and negative ones of like size that only offset them.
    const double most_negative = least.least();
    const double offset = std::max(-largest.largest(), highest_strength * most_negative);
    thresholds[i] = carry >= least_carry ? std::min(strength * most_negative, offset) : -infinity;
  });
  return couplings;
}

Splitting split(const LevelMatrix& matrix, const Couplings& couplings) {
  // One greedy pass. In a numbering that keeps neighbours close it packs coarse unknowns densely and regularly.
  Splitting splitting{.coarse_of = Array<int>(matrix.size(), undecided), .fine_of = {}};
  splitting.fine_of.reserve(matrix.size());
  // A hub, coupled to much of the mesh, must be coarse: otherwise each neighbour's interpolation would walk its row.
  const Index hub_length = 100 + (Index{20} * matrix.rows.entries() / matrix.size());
  const RowsView<double> rows = matrix.rows.view();
  int* state = splitting.coarse_of.data();
  const int size = matrix.size();
  for (int i = 0; i < size; ++i) {
    if (rows.start[i + 1] - rows.start[i] > hub_length) state[i] = chosen;
  }
  for (int i = 0; i < size; ++i) {
    rows.prefetch(i);
    if (state[i] == undecided) decide(rows, couplings.threshold.data(), i, state);
    if (state[i] == chosen) splitting.fine_of.push_back(i);
  }
  for (std::size_t c = 0; c < splitting.fine_of.size(); ++c)
    splitting.coarse_of[splitting.fine_of[c]] = static_cast<int>(c);
  return splitting;
}

}  // namespace perpend
