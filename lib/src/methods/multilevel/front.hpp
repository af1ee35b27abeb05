// Relaxation near the free boundary. After a step, what keeps the active set from being right lies within a few cells
// of the unknowns that have just changed sides. Solving there, with the rest held, costs a fraction of a cycle and
// saves whole steps. On a symmetric matrix every relaxation lowers the energy. On any other the band must be diagonally
// dominant, so that no error grows.
#pragma once

#include <span>

#include "linear/multigrid/hierarchy.hpp"
#include "methods/multilevel/projected_rows.hpp"

namespace perpend {

class Front {
 public:
  explicit Front(const Hierarchy& hierarchy);

  /// `pressing` flags the unknowns that press on a bound. It and f are kept up to date, and eliminated unknowns are
  /// left without a residual, as smoothing leaves them.
  void settle(int level, const ProjectedRows& rows, Flags& pressing);

 private:
  /// Adds the neighbours of those members from `first` on that pass the test.
  template <class Spreads>
  void grow(const Rows<double>& rows, int first, Spreads spreads);
  /// Lists the unknowns near a change. Returns their greatest distance from one.
  int gather(int level, const Flags& pressing);
  [[nodiscard]] std::span<const int> members() const { return std::span(members_).first(count_); }

  const Hierarchy* hierarchy_;
  Flags listed_;
  Array<int> members_;
  int count_ = 0;
};

}  // namespace perpend
