#include "methods/multilevel/front.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace perpend {
namespace {

/// A band of depth d takes d sweeps. It grows until they relax this share of the level's rows.
constexpr double work_share = 0.7;
constexpr int greatest_depth = 24;
/// The band reaches only this far into the contact set, where little happens.
constexpr int contact_depth = 2;

/// Takes turns between two halves, so that a row need not wait for the one before.
void over_relax(ProjectedRows rows, std::span<const int> members, double factor) {
  const std::size_t half = members.size() / 2;
  for (std::size_t k = 0; k < half; ++k) {
    rows.over_relax(members[k], factor);
    rows.over_relax(members[half + k], factor);
  }
  if (members.size() % 2 != 0) rows.over_relax(members.back(), factor);
}

bool is_dominant(const LevelMatrix& matrix, std::span<const int> members) {
  constexpr double rounding = 1e-6;  // Interpolation has single precision.
  return std::ranges::all_of(members, [a = matrix.view()](int i) {
    double sum = 0;
    for (Index k = a.rows.start[i]; k < a.rows.start[i + 1]; ++k) sum += std::abs(a.rows.value[k]);
    return sum <= (1 + rounding) * a.diagonal[i];
  });
}

}  // namespace

Front::Front(const Hierarchy& hierarchy)
    : hierarchy_(&hierarchy), listed_(hierarchy.matrix(0).size()), members_(hierarchy.matrix(0).size() + 1) {}

template <class Spreads>
void Front::grow(const Rows<double>& rows, int first, Spreads spreads) {
  for (const int i : members().subspan(first)) {
    if (!spreads(i)) continue;
    for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      members_[count_] = rows.column[k];
      count_ += 1 - std::exchange(listed_[rows.column[k]], 1);
    }
  }
}

int Front::gather(int level, const Flags& pressing) {
  const Rows<double>& rows = hierarchy_->matrix(level).rows;
  const auto list_in_order = [&] {
    count_ = 0;
    for_each_flag(listed_, 0, rows.size(), [&](int i) { members_[count_++] = i; });
  };
  flag_differences(pressing, &hierarchy_->dropped(level), 0, rows.size(), listed_);
  list_in_order();
  int depth = 0;
  for (int rim = 0; rim < count_ && depth < greatest_depth && count_ * (depth + 2.0) < work_share * rows.size();
       ++depth) {
    grow(rows, std::exchange(rim, count_), [&](int i) { return depth < contact_depth || pressing[i] == 0; });
  }
  if (depth > 0) list_in_order();
  return depth;
}

void Front::settle(int level, const ProjectedRows& rows, Flags& pressing) {
  const int depth = gather(level, pressing);
  const bool symmetric = hierarchy_->is_symmetric();
  if (depth < 2 || (!symmetric && !is_dominant(hierarchy_->matrix(level), members()))) return;
  // Near the best factor for the Laplacian on a strip of that width.
  const double factor = symmetric ? 2 / (1 + (2.0 / (depth + 1))) : 1;
  const Team& team = hierarchy_->team();
  for (int sweep = 1; sweep <= depth; ++sweep) {
    hierarchy_->matrix(level).order.sweep_list(team, members(), [&](std::span<const int> part) {
      run_kernel(team.instruction_set(), [=, now = sweep < depth ? factor : 1] { over_relax(rows, part, now); });
    });
  }

  const Rows<double>& couplings = hierarchy_->matrix(level).rows;
  const auto always = [](int /*i*/) { return true; };
  const int relaxed = count_;
  grow(couplings, 0, always);
  if (hierarchy_->eliminates(level)) {
    for (const int i : members()) {
      if (hierarchy_->transfer(level).coarse_of[i] < 0) rows.relax(i);
    }
    grow(couplings, relaxed, always);
  }
  team.for_each_row(count_, [rows, member = members_.data(), presses = pressing.data()](Index k) {
    rows.evaluate(member[k]);
    presses[member[k]] = static_cast<std::uint8_t>(rows.presses(member[k]));
  });
}

}  // namespace perpend
