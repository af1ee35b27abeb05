#include "verdict/linear/load_balance.hpp"

#include <cmath>

#include "base/pointwise.hpp"
#include "base/stagnation.hpp"
#include "linear/entries.hpp"
#include "linear/newton_system.hpp"

namespace perpend {
namespace {

/// Loads account for terms up to this many times their size.
constexpr double explained_amplification = 1e3;
/// The largest share of a load that refinement may be left to balance.
constexpr double most_unbalanced = 1e-3;
/// Refinement may move a row's terms by this share of them.
constexpr double longest_refinement = 1e-3;
constexpr int most_refinement_steps = 12;

Flags rows_to_balance(const PointRows& rows) {
  Flags counts = rows.is_tight;
  const SparseMatrix& matrix = rows.matrix();
  const Box& box = rows.structure.box();
  for_each_flag(rows.is_free, 0, static_cast<int>(rows.x.size()), [&](int j) {
    const int k = matrix.outerIndexPtr()[j];
    if (matrix.outerIndexPtr()[j + 1] != k + 1) return;
    const int i = matrix.innerIndexPtr()[k];
    if (std::abs(rows.f[i]) > 1e-3 * backward_tolerance * rows.terms[i]) return;
    const double moved = rows.x[j] - (rows.f[i] / matrix.valuePtr()[k]);
    const double doubt = rounding_share * rows.terms[i] / std::abs(matrix.valuePtr()[k]);
    if (box.lower[j] < moved - doubt && moved + doubt < box.upper[j]) counts[i] = 0;
  });
  return counts;
}

/// The equations of the free unknowns, with the others held.
class Face {
 public:
  explicit Face(const PointRows& rows) : rows_(rows), equations_(make_vector(rows.size(), 0)) {
    // An unknown's size is the most that it could be without outweighing any of its rows.
    sizes_ = make_vector(rows.x.size(), infinity);
    for_each_entry(rows.matrix(), [&](int i, int j, double value) {
      if (value != 0 && rows.terms[i] > 0) sizes_[j] = std::min(sizes_[j], rows.terms[i] / std::abs(value));
    });
    sizes_ = (sizes_.array() < infinity).select(sizes_, 0);
    const Vector scales = rows.structure.map().term_sizes(sizes_);
    Vector moves = make_vector(rows.x.size(), 0);
    for (Index i = 0; i < rows.size(); ++i) {
      const Index j = rows.structure.owner(i);
      if (!rows.is_equation(i) || scales[i] == 0 || sizes_[j] == 0) continue;
      equations_[i] = 1 / scales[i];
      moves[j] = 1;
    }
    const Blocks* blocks = rows.structure.blocks();
    (blocks != nullptr ? *blocks : Blocks(rows.size())).select_rows(rows.matrix(), equations_, matrix_);
    sizes_.array() *= moves.array();
    scale_entries(matrix_, moves, sizes_);
    system_.set_jacobian(matrix_);
    // The shift keeps the step from following a direction that is null but for the rounding of the data.
    factored_ = system_.factor(1 + ((rounding_share - 1) * moves.array()), moves) == Factoring::ok;
  }

  /// Adds to `correction` the step that cancels f, as far as the bounds allow.
  bool add_step(const Vector& f, Vector& correction) {
    Vector step = make_vector(correction.size(), 0);
    for (Index i = 0; i < f.size(); ++i) step[rows_.structure.owner(i)] -= equations_[i] * f[i];
    if (!factored_ || !system_.solve(step)) return false;
    const Box& box = rows_.structure.box();
    correction = (correction + sizes_.cwiseProduct(step)).cwiseMax(box.lower - rows_.x).cwiseMin(box.upper - rows_.x);
    return true;
  }

 private:
  const PointRows& rows_;
  Vector equations_;  ///< A weight for each row that is one, and 0 for the others.
  Vector sizes_;
  SparseMatrix matrix_;
  LinearContext context_;
  NewtonSystem system_{context_};
  bool factored_ = false;
};

}  // namespace

LoadBalance::LoadBalance(const PointRows& rows)
    : rows_(rows),
      counts_(rows_to_balance(rows)),
      groups_(group_rows(
          rows, [x = rows.x.data(), terms = rows.terms.data(), counts = counts_.data()](int i, int j, double value) {
            return counts[i] != 0 && std::abs(value * x[j]) >= least_strong_share * terms[i];
          })) {
  // The other rows stand alone, and need no sums.
  Array<int> renumbered(groups_.count, -1);
  groups_.count = 0;
  for (Index i = 0; i < rows.size(); ++i) {
    int& group = renumbered[groups_.of_row[i]];
    if (group < 0 && counts_[i] != 0) group = groups_.count++;
    groups_.of_row[i] = group;
  }
  for (int& group : groups_.of_unknown) group = group < 0 ? -1 : renumbered[group];
  sum_loads();
}

void LoadBalance::sum_loads() {
  sums_.resize(groups_.count);
  const Vector& data = rows_.data();
  const Vector& data_terms = rows_.data_terms();
  for (Index i = rows_.size() - 1; i >= 0; --i) {
    if (groups_.of_row[i] < 0) continue;
    Sums& sums = sums_[groups_.of_row[i]];
    ++sums.rows;
    sums.first_row = i;
    if (data_terms[i] == 0) continue;
    const double share = 1 / rows_.terms[i];
    sums.load += share * std::abs(data[i]);
    sums.allowed += share * ((load_tolerance * std::abs(data[i])) + (rounding_share * data_terms[i]));
  }
  for_each_inflow(rows_, [&](int i, int j, double term) { add_inflow(i, j, term); });
}

void LoadBalance::add_inflow(int i, int j, double term) {
  const int to = groups_.of_row[i];
  const int from = groups_.of_unknown[j];
  if (to < 0 || from < 0 || to == from) return;
  const double share = std::min(explained_amplification * sums_[from].allowed / sums_[from].rows, load_tolerance);
  sums_[to].allowed += share * term / rows_.terms[i];
}

std::vector<LoadBalance::Misses> LoadBalance::group_misses(const Vector& f, const RowFloors& floors) const {
  std::vector<Misses> misses(groups_.count);
  for (Index i = 0; i < f.size(); ++i) {
    if (groups_.of_row[i] < 0) continue;
    const double share = 1 / rows_.terms[i];
    const double floor = floors[i];
    const bool negligible = floor * share > 1e3 * rounding_share;
    Misses& group = misses[groups_.of_row[i]];
    group.miss += share * std::max(rows_.miss(i, f[i]) - (negligible ? floor : 0), 0.0);
    group.floor += share * floor;
  }
  return misses;
}

LoadBalance::Finding LoadBalance::compare(const std::vector<Misses>& misses, double doubt) const {
  Finding finding;
  for (std::size_t g = 0; g < misses.size(); ++g) {
    const Sums& sums = sums_[g];
    const double miss = misses[g].miss + (doubt * sums.rows);
    const double rounding = rounding_share * sums.rows;
    const double all_loads = sums.allowed / load_tolerance;
    // A group without a load has nothing to balance. One whose loads are lost in the rounding of its terms has run off.
    const bool loaded = sums.load > misses[g].floor || all_loads > rounding;
    const bool run_off = sums.load > misses[g].floor && all_loads <= rounding;
    const double allowed = sums.load > 0 && loaded ? sums.allowed : std::max(sums.allowed, rounding);
    double excess = miss / allowed;
    if (excess > 1 || run_off) {
      // No method can do better than rounding, so a miss is measured against that, but still counts as one.
      excess = std::max(miss / std::max(rounding, allowed), 2.0);
      finding.within_rounding =
          finding.within_rounding && !run_off && miss <= std::min(rounding, most_unbalanced * all_loads);
    }
    if (!(excess > finding.excess)) continue;
    finding.excess = excess;
    finding.worst_row = sums.first_row;
  }
  return finding;
}

LoadBalance::Finding LoadBalance::measure(const RowFloors& floors) {
  if (accurate_f_.size() != 0) return compare(group_misses(accurate_f_, floors), 0);
  const std::vector<Misses> misses = group_misses(rows_.f, floors);
  Finding cautious = compare(misses, evaluation_doubt);
  if (cautious.excess > 1 && !std::exchange(has_weak_inflow_, true)) {
    for_each_entry(rows_.matrix(), [&](int i, int j, double value) {
      const double term = std::abs(value * rows_.x[j]);
      if (term < least_strong_share * rows_.terms[i]) add_inflow(i, j, term);
    });
    cautious = compare(misses, evaluation_doubt);
  }
  if (cautious.excess <= 1 || cautious.excess > 2) return cautious;
  rows_.structure.map().apply_accurately(rows_.x, accurate_f_);
  return measure(floors);
}

bool LoadBalance::holds_after_refinement(const RowFloors& floors) const {
  const std::vector<Misses> first_misses = group_misses(accurate_f_, floors);
  Face face(rows_);
  Vector correction = make_vector(rows_.x.size(), 0);
  Vector f = accurate_f_;
  Stagnation progress(1);
  for (int step = 0; step < most_refinement_steps && face.add_step(f, correction); ++step) {
    Vector change = make_vector(f.size(), 0);
    Vector moved_terms = change;
    for_each_entry(rows_.matrix(), [&](int i, int j, double value) {
      change[i] += value * correction[j];
      moved_terms[i] += std::abs(value * correction[j]);
    });
    f = accurate_f_ + change;
    for (Index i = 0; i < f.size(); ++i) {
      const int g = groups_.of_row[i];
      const bool in_question = g >= 0 && first_misses[g].miss > sums_[g].allowed && sums_[g].load > 0;
      if (in_question && moved_terms[i] > (longest_refinement * rows_.terms[i]) + floors[i]) return false;
      if (rows_.is_tight[i] == 0 && rows_.miss(i, f[i]) > (rounding_share * rows_.terms[i]) + floors[i]) return false;
    }
    std::vector<Misses> misses = group_misses(f, floors);
    double unbalanced = 0;
    for (std::size_t g = 0; g < misses.size(); ++g) {
      // The correction has only so many digits.
      misses[g].miss = std::max(misses[g].miss - (1e-13 * first_misses[g].miss), 0.0);
      unbalanced += std::max(misses[g].miss - sums_[g].allowed, 0.0);
    }
    if (compare(misses, 0).excess <= 1) return true;
    if (!progress.record(unbalanced)) break;
  }
  return false;
}

}  // namespace perpend
