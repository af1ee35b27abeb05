#include "methods/lemke/face_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/numbers.hpp"

namespace perpend {
namespace {

/// Cutting off a branch for a rounding error could lose the only solution, so the search is more lenient than the path.
constexpr double search_slack = 100 * bound_slack;

}  // namespace

FaceSearch::FaceSearch(const InnerLcp& lcp, Observer observer)
    : lcp_(lcp),
      observer_(std::move(observer)),
      signs_(lcp.box),
      ranges_{Vector::Zero((2 * lcp.size()) + 1), Vector::Zero((2 * lcp.size()) + 1)},
      decided_(lcp.size(), 0),
      tableau_(lcp, lcp.box.start({})) {
  for (int i = 0; i < lcp.size(); ++i) {
    signs_.lower[i] = std::isfinite(lcp.box.upper[i]) ? -infinity : 0;
    signs_.upper[i] = std::isfinite(lcp.box.lower[i]) ? infinity : 0;
    decide(i, std::nullopt);
  }
}

void FaceSearch::set_range(int variable, double lower, double upper) {
  ranges_.lower[variable] = lower;
  ranges_.upper[variable] = upper;
  if (!tableau_.is_basic(variable)) tableau_.move(variable, clip(tableau_.value(variable), lower, upper));
}

void FaceSearch::decide(int unknown, std::optional<Side> side) {
  const double lower = lcp_.box.lower[unknown];
  const double upper = lcp_.box.upper[unknown];
  const bool on_lower = side == Side::lower;
  const bool on_upper = side == Side::upper;
  decided_[unknown] = static_cast<std::uint8_t>(side.has_value());
  set_range(unknown, on_upper ? upper : lower, on_lower ? lower : upper);
  set_range(tableau_.partner(unknown), side && !on_upper ? 0 : signs_.lower[unknown],
            side && !on_lower ? 0 : signs_.upper[unknown]);
}

int FaceSearch::violated_variable(bool least_index) const {
  int chosen = -1;
  double worst = 0;
  for (const int basic : tableau_.basics()) {
    const double value = tableau_.value(basic);
    const double violation = std::abs(value - clip(value, ranges_.lower[basic], ranges_.upper[basic]));
    if (violation <= search_slack || (chosen >= 0 && (least_index ? basic > chosen : violation <= worst))) continue;
    chosen = basic;
    worst = violation;
  }
  return chosen;
}

/// A nonbasic variable that has room to move `basic` in the direction `sign`, or -1.
int FaceSearch::repairing_variable(int basic, double sign, bool least_index) const {
  int chosen = -1;
  double best = 0;
  double largest = 1;
  for (const int other : tableau_.nonbasics()) largest = std::max(largest, std::abs(tableau_.rate(basic, other)));
  for (const int other : tableau_.nonbasics()) {
    const double rate = sign * tableau_.rate(basic, other);
    const double limit = rate > 0 ? ranges_.upper[other] : ranges_.lower[other];
    if (std::abs(rate) <= least_pivot * largest || tableau_.value(other) == limit) continue;
    if (chosen >= 0 && (least_index ? other > chosen : std::abs(rate) <= best)) continue;
    chosen = other;
    best = std::abs(rate);
  }
  return chosen;
}

/// The tableau's row is a combination of the equations, and its coefficients of w are the weights.
void FaceSearch::record_conflict(int basic, double sign) {
  conflict_.resize(lcp_.size());
  for (int i = 0; i < lcp_.size(); ++i) {
    const int w = tableau_.partner(i);
    conflict_[i] = sign * (tableau_.is_basic(w) ? static_cast<double>(w == basic) : -tableau_.rate(basic, w));
  }
}

std::optional<FaceSearch::Outcome> FaceSearch::restore_feasibility() {
  const int patience = (4 * tableau_.size()) + 20;
  if (age_ > 5 * patience) {
    tableau_ =
        Tableau(lcp_, tableau_.x().cwiseMax(ranges_.lower.head(lcp_.size())).cwiseMin(ranges_.upper.head(lcp_.size())));
    age_ = 0;
  }
  for (int pivots = 0;; ++pivots, ++age_) {
    // The largest violation and pivot are the quicker choice, but only Bland's least indices are sure to end.
    const bool least_index = pivots > patience;
    const int basic = violated_variable(least_index);
    if (basic < 0) return std::nullopt;
    const double sign = tableau_.value(basic) < ranges_.lower[basic] ? 1 : -1;
    const int other = repairing_variable(basic, sign, least_index);
    if (other < 0) {
      record_conflict(basic, sign);
      return Outcome::empty;
    }
    tableau_.pivot(basic, sign > 0 ? ranges_.lower[basic] : ranges_.upper[basic], other);
    if (!observer_.on_pivot(tableau_.x())) return Outcome::stopped;
  }
}

FaceSearch::Outcome FaceSearch::explore() {
  if (const auto outcome = restore_feasibility()) return *outcome;
  int unknown = -1;
  double worst = search_slack;
  for (int i = 0; i < tableau_.size(); ++i) {
    const double error = std::abs(natural_component(tableau_.value(i), tableau_.value(tableau_.partner(i)),
                                                    lcp_.box.lower[i], lcp_.box.upper[i]));
    if (decided_[i] != 0 || !(error > worst)) continue;
    unknown = i;
    worst = error;
  }
  if (unknown < 0) return observer_.on_solution(tableau_.x()) ? Outcome::exhausted : Outcome::stopped;

  const double lower = lcp_.box.lower[unknown];
  const double upper = lcp_.box.upper[unknown];
  std::array sides{Side::free, Side::lower, Side::upper};
  const Side nearest = predicted_side(tableau_.value(unknown), tableau_.value(tableau_.partner(unknown)), lower, upper);
  std::swap(sides.front(), *std::ranges::find(sides, nearest));
  for (const Side side : sides) {
    if (side != Side::free && std::isinf(side == Side::lower ? lower : upper)) continue;
    decide(unknown, side);
    // A node counts as an iteration even if it needs no pivot, so that the limits always bite.
    if (!observer_.on_pivot(tableau_.x()) || explore() == Outcome::stopped) return Outcome::stopped;
  }
  decide(unknown, std::nullopt);
  return Outcome::exhausted;
}

}  // namespace perpend
