#include "methods/lemke/complementary_path.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"

namespace perpend {
namespace {

/// Numbers that agree to this share are tied.
constexpr double tie_share = 1e-11;
/// Among tied variables, a pivot this much smaller than another is passed over.
constexpr double least_tied_pivot = 1e-7;

}  // namespace

ComplementaryPath::ComplementaryPath(Tableau tableau, const Box& box, const Vector& covering)
    : tableau_(std::move(tableau)), box_(box) {
  const int t = tableau_.artificial();
  int last_covered = -1;
  double largest_need = 0;
  for (int i = 0; i < tableau_.size(); ++i) {
    if (tableau_.is_basic(i)) continue;
    const int w = tableau_.partner(i);
    tableau_.set_rate(w, t, inward(i) * covering[i]);
    first_basics_.push_back(w);
    first_signs_.push_back(inward(i));
    // Among equal needs, the perturbation of break_tie() leaves the last one largest.
    const double need = -tableau_.value(w) / tableau_.rate(w, t);
    if (need <= 0 || need < (1 - tie_share) * largest_need) continue;
    largest_need = std::max(largest_need, need);
    last_covered = w;
  }
  if (last_covered < 0) {
    state_ = State::solved;
    return;
  }
  tableau_.pivot(last_covered, 0, t);
  enter_partner_of(last_covered);
}

void ComplementaryPath::enter_partner_of(int variable) {
  entering_ = tableau_.partner(variable);
  direction_ = inward(std::min(variable, entering_));
}

double ComplementaryPath::bound_ahead(int variable, double rate) const {
  if (variable < tableau_.size()) return rate > 0 ? box_.upper[variable] : box_.lower[variable];
  const double sign = variable == tableau_.artificial() ? 1 : inward(tableau_.partner(variable));
  return sign * rate < 0 ? 0 : infinity;
}

/// Those that block first, or within rounding of it.
std::vector<ComplementaryPath::Blocker> ComplementaryPath::first_blockers() const {
  std::vector<Blocker> blockers;
  double largest_rate = 1;
  const auto consider = [&](int variable, double rate) {
    const double bound = rate == 0 ? infinity : bound_ahead(variable, rate);
    largest_rate = std::max(largest_rate, std::abs(rate));
    if (std::isinf(bound)) return;
    const double room = (bound - tableau_.value(variable)) * (rate > 0 ? 1 : -1);
    blockers.push_back({variable, bound, std::max(room, 0.0), rate});
  };
  for (const int basic : tableau_.basics()) consider(basic, direction_ * tableau_.rate(basic, entering_));
  std::erase_if(blockers,
                [&](const Blocker& b) { return std::abs(b.rate) <= least_pivot * std::min(largest_rate, 1e3); });
  consider(entering_, direction_);
  double longest = infinity;
  for (const Blocker& b : blockers)
    longest = std::min(longest, (((1 + tie_share) * b.room) + bound_slack) / std::abs(b.rate));
  std::erase_if(blockers, [&](const Blocker& b) { return !(b.room <= longest * std::abs(b.rate)); });
  return blockers;
}

/// The lexicographic rule: as if the k-th w of the first basis had been given e^k more room, for a vanishing e. No two
/// variables then block at once, so the path cannot cycle.
void ComplementaryPath::break_tie(std::vector<Blocker>& tied) const {
  double largest_rate = 0;
  for (const Blocker& b : tied) largest_rate = std::max(largest_rate, std::abs(b.rate));
  std::erase_if(tied, [&](const Blocker& b) { return std::abs(b.rate) < least_tied_pivot * largest_rate; });
  for (std::size_t k = 0; k < first_basics_.size() && tied.size() > 1; ++k) {
    const int w = first_basics_[k];
    const auto delay = [&](const Blocker& b) {
      if (b.variable == entering_) return 0.0;
      const double shift = tableau_.is_basic(w) ? static_cast<double>(b.variable == w) : -tableau_.rate(b.variable, w);
      return -first_signs_[k] * shift / b.rate;
    };
    const double least = delay(std::ranges::min(tied, {}, delay));
    std::erase_if(tied, [&](const Blocker& b) { return delay(b) > least + (tie_share * (1 + std::abs(least))); });
  }
}

void ComplementaryPath::advance() {
  std::vector<Blocker> tied = first_blockers();
  if (tied.empty()) {
    state_ = State::ray;
    return;
  }
  if (const auto end = std::ranges::find(tied, tableau_.artificial(), &Blocker::variable); end != tied.end()) {
    tableau_.pivot(end->variable, 0, entering_);
    state_ = State::solved;
    return;
  }
  break_tie(tied);
  const Blocker& first = tied.front();
  if (first.variable == entering_) {
    tableau_.move(entering_, first.bound);
  } else {
    tableau_.pivot(first.variable, first.bound, entering_);
  }
  enter_partner_of(first.variable);
  // Rounding can hide the tie in which t should have left.
  if (tableau_.value(tableau_.artificial()) <= bound_slack) state_ = State::solved;
}

}  // namespace perpend
