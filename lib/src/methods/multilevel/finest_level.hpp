// The caller's problem as the hierarchy sees it. Unknowns whose values are known from the start, as boundary conditions
// often are, are eliminated; the rest are renumbered if neighbours lie far apart, and their rows brought to like units.
// When none of that is needed the caller's vectors are used in place.
#pragma once

#include <optional>
#include <perpend/options.hpp>

#include "linear/multigrid/hierarchy.hpp"
#include "linear/multigrid/node_layout.hpp"
#include "methods/multilevel/level_problem.hpp"
#include "problem/linear_problem.hpp"

namespace perpend {

class FinestLevel {
 public:
  struct Operator {
    LevelMatrix matrix;
    Nodes nodes;
    int bandwidth = 0;  ///< 0 if it was not measured.
    bool symmetric = false;
    bool has_symmetric_pattern = false;
    Modes modes{};
    bool has_hinted_nodes = false;
  };

  /// Nothing if a diagonal entry is not positive, other than of a fixed unknown. A later call keeps the order, if the
  /// pattern and the eliminated unknowns are still the same. With `serves` or better, the columns are read as rows.
  std::optional<Operator> analyse(const LinearProblem& problem, const Team& team, const Hints& hints = {},
                                  Symmetry serves = Symmetry::to_last_digit);

  /// Whether the analysis still holds for these bounds: the unknowns that it took as fixed must still be.
  [[nodiscard]] bool holds_for(const Box& box) const;

  /// Also sets the eliminated unknowns of x.
  LevelProblem load(const LinearProblem& problem, Vector& x, const Team& team);
  /// Brings the level's point back to the x that was loaded.
  void store(Vector& x, const Team& team) const;
  /// Turns the level's Ax + q into the problem's F, but for zeros at the eliminated unknowns, which need nothing more.
  void store_values(const Vector& level_f, Values f, const Team& team) const;
  [[nodiscard]] bool is_in_place() const { return order_.empty() && row_scale_.empty() && !eliminates_; }
  /// The problem's unknown that the level's i-th is.
  [[nodiscard]] int source(int i) const { return order_.empty() ? i : order_[i]; }

 private:
  bool find_eliminated(const LinearProblem& problem, const SparseMatrix& transposed, const Team& team);
  int choose_order(const SparseMatrix& transposed, const NodeLayout& layout, int bandwidth);

  static constexpr std::uint8_t fixed = 1;
  static constexpr std::uint8_t uncoupled = 2;

  Flags eliminated_;
  bool eliminates_ = false;
  std::uint64_t ordered_for_ = 0;  ///< A hash of all that the order depends on.
  int bandwidth_ = 0;
  int size_ = 0;
  Array<int> order_;
  Array<double> row_scale_;
  LevelData data_;
};

}  // namespace perpend
