// What is known of an LCP's matrix. Each fact is found when it is first asked for, and then serves the plan, the
// methods and the verdict alike until the matrix changes.
#pragma once

#include <optional>
#include <string>

#include "linear/multigrid/node_layout.hpp"
#include "linear/structure.hpp"
#include "problem/affine_map.hpp"
#include "problem/blocks.hpp"
#include "problem/box.hpp"
#include "problem/equilibration.hpp"

namespace perpend {

class Structure {
 public:
  /// All three outlive this object. `blocks` is null for a plain LCP.
  Structure(const AffineMap& map, const Box& box, const Blocks* blocks = nullptr)
      : map_(&map), box_(&box), blocks_(blocks) {}

  [[nodiscard]] const AffineMap& map() const { return *map_; }
  [[nodiscard]] const Box& box() const { return *box_; }
  [[nodiscard]] const Blocks* blocks() const { return blocks_; }
  /// The unknown that a row belongs to.
  [[nodiscard]] Index owner(Index row) const { return blocks_ != nullptr ? blocks_->owner(row) : row; }

  /// Each unknown's block in the block triangular form. Empty if no entry lies outside those blocks.
  [[nodiscard]] const Array<int>& components() const;
  /// Of those blocks, each by itself.
  [[nodiscard]] const Equilibration& component_units() const;
  /// Of the whole matrix.
  [[nodiscard]] const Equilibration& units() const;
  /// Whether those lie so far apart that the unknowns must be of different kinds.
  [[nodiscard]] bool has_mixed_units() const;

  // The rest is for plain LCPs only.

  [[nodiscard]] Symmetry symmetry() const { return map_->survey().symmetry; }
  /// In the given numbering.
  [[nodiscard]] int bandwidth() const { return map_->is_tridiagonal() ? 1 : map_->survey().bandwidth; }
  /// So that a factorization costs about as much as a few products.
  [[nodiscard]] bool has_narrow_band() const;
  /// Most rows nearly sum to zero, as those of a differential operator do. Information then travels far, and a method
  /// on one level needs many steps.
  [[nodiscard]] bool is_diffusive() const;
  /// The unknowns that are not fixed and have a zero diagonal entry.
  [[nodiscard]] int multipliers() const { return diagonal().zeros; }
  /// Whether these are the optimality conditions of a program with many constraints, other than optimal control with a
  /// diagonal Hessian.
  [[nodiscard]] bool is_constrained_program() const;
  /// Whether the diagonal is positive, and multigrid likely to cost less than a sequence of factorizations.
  [[nodiscard]] bool suits_hierarchy() const;
  /// `transposed` is the matrix's transpose.
  [[nodiscard]] const NodeLayout& nodes(const SparseMatrix& transposed, const Team& team = Team()) const;

  /// The facts found so far, in words.
  [[nodiscard]] std::string describe() const;

 private:
  /// Counts among the unknowns that are not fixed.
  struct Diagonal {
    int zeros = 0;
    int negatives = 0;
  };

  [[nodiscard]] const SparseMatrix& matrix() const { return map_->matrix(); }
  [[nodiscard]] double entries_a_row() const;
  [[nodiscard]] Diagonal diagonal() const;

  const AffineMap* map_;
  const Box* box_;
  const Blocks* blocks_;
  mutable std::optional<Array<int>> components_;
  mutable std::optional<Equilibration> component_units_;
  mutable std::optional<Equilibration> units_;
  mutable std::optional<bool> diffusive_;
  mutable std::optional<Diagonal> diagonal_;
  mutable std::optional<bool> constrained_program_;
  mutable std::optional<NodeLayout> nodes_;
};

}  // namespace perpend
