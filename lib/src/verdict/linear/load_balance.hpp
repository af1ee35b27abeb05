// A small backward error says little where a row's terms dwarf its load: on a fine mesh, and at a point that has run
// off along a null direction of an infeasible problem. So the rows must also balance their loads, on average over each
// group that strong terms tie together.
#pragma once

#include <vector>

#include "verdict/linear/floor.hpp"
#include "verdict/linear/groups.hpp"
#include "verdict/verdict.hpp"

namespace perpend {

class LoadBalance {
 public:
  explicit LoadBalance(const PointRows& rows);

  struct Finding {
    double excess = 0;
    Index worst_row = 0;
    /// Whether no group misses by more than the rounding of x accounts for, so that refinement could settle it.
    bool within_rounding = true;
  };
  /// In rows whose terms are negligible, misses up to `floors` do not count.
  Finding measure(const RowFloors& floors);

  /// Whether iterative refinement, with residuals in twice the precision, finds the loads balanced at a point next to
  /// x. That tells a rounded solution of an ill-conditioned problem from a point that is merely far out.
  [[nodiscard]] bool holds_after_refinement(const RowFloors& floors) const;

 private:
  /// Sums over a group's rows, each divided by its terms.
  struct Sums {
    double allowed = 0;
    double load = 0;  ///< The group's own, without what other groups pass on.
    double rows = 0;
    Index first_row = 0;
  };
  struct Misses {
    double miss = 0;
    double floor = 0;
  };

  void sum_loads();
  /// Counts a term of another group's unknown as a load, as far as that group's own loads account for it.
  void add_inflow(int i, int j, double term);
  [[nodiscard]] std::vector<Misses> group_misses(const Vector& f, const RowFloors& floors) const;
  [[nodiscard]] Finding compare(const std::vector<Misses>& misses, double doubt) const;

  const PointRows& rows_;
  /// The tight rows, but for those that an unknown of their own could meet without affecting any other.
  Flags counts_;
  RowGroups groups_;
  std::vector<Sums> sums_;
  bool has_weak_inflow_ = false;
  Vector accurate_f_;  ///< Empty until rounding could decide the outcome.
};

}  // namespace perpend
