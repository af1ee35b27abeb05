// Connectivity in a matrix's graph.
#pragma once

#include <numeric>
#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

/// For each unknown of a square matrix, a number that it shares with those that it both depends on and affects: the
/// diagonal blocks of the block triangular form (Tarjan). A block's number is less than those of the blocks that read
/// it. Stored zeros are no edges.
Array<int> strong_components(const SparseMatrix& matrix);

/// The unknowns, with each block before those that read it.
Array<int> upstream_first(const Array<int>& components);

/// The exponent with which the number of unknowns grows with their distance from one: about 1 on a slender body, 2
/// on a surface and 3 in a solid.
double graph_dimension(const SparseMatrix& matrix);
/// A surface's separators are curves, so that its factors stay sparse. A solid's are surfaces.
inline bool is_solid(const SparseMatrix& matrix) { return graph_dimension(matrix) >= 2.5; }

/// Disjoint sets of the numbers below a size.
class Partition {
 public:
  explicit Partition(Index size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }

  /// The least member of i's set.
  int find(int i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  /// A quick test that mostly, but not always, finds the members of a set.
  [[nodiscard]] bool is_child(int i, int root) const { return parent_[i] == root; }
  /// Takes and returns what find() gives.
  int join(int a, int b) { return parent_[std::max(a, b)] = std::min(a, b); }

 private:
  Array<int> parent_;
};

}  // namespace perpend
