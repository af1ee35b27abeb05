// Rows, grouped by the unknowns that they share. Only entries within a diagonal block of the
// block triangular form count, so that no group depends on a problem beside it or on a variable that only reports.
#pragma once

#include "linear/graph.hpp"
#include "verdict/linear/rows.hpp"

namespace perpend {

struct RowGroups {
  int count = 0;
  Array<int> of_row;
  Array<int> of_unknown;  ///< -1 for an unknown that ties no row.
};

/// Numbers the sets of a partition of the rows. `of_unknown` holds any row that each unknown ties, or -1.
inline RowGroups number_groups(Partition& partition, Index rows, Array<int> of_unknown) {
  RowGroups groups{.of_row = Array<int>(rows), .of_unknown = std::move(of_unknown)};
  for (int i = 0; i < rows; ++i) {
    const int root = partition.find(i);
    groups.of_row[i] = root == i ? groups.count++ : groups.of_row[root];
  }
  for (int& group : groups.of_unknown) group = group < 0 ? -1 : groups.of_row[group];
  return groups;
}

/// ties(i, j, M_ij) says whether an entry counts. It is asked only of free unknowns.
template <class Ties>
RowGroups group_rows(const PointRows& rows, Ties ties) {
  const Structure& structure = rows.structure;
  const Array<int>& components = structure.components();
  Array<int> of_unknown(rows.x.size(), -1);
  Partition partition(rows.size());
  const int* start = rows.matrix().outerIndexPtr();
  const int* row = rows.matrix().innerIndexPtr();
  const double* value = rows.matrix().valuePtr();
  for (int j = 0; j < rows.x.size(); ++j) {
    if (rows.is_free[j] == 0) continue;
    int root = -1;
    for (Index k = start[j], end = start[j + 1]; k < end; ++k) {
      const int i = row[k];
      if (partition.is_child(i, root) || !ties(i, j, value[k])) continue;
      if (!components.empty() && components[structure.owner(i)] != components[j]) continue;
      root = root < 0 ? partition.find(i) : partition.join(root, partition.find(i));
    }
    of_unknown[j] = root;
  }
  return number_groups(partition, rows.size(), std::move(of_unknown));
}

/// Calls visit(i, j, |M_ij x_j|) for the terms of free unknowns in the rows of other blocks, upstream first.
template <class Visit>
void for_each_inflow(const PointRows& rows, Visit visit) {
  const Array<int>& components = rows.structure.components();
  for (const int j : upstream_first(components)) {
    for (SparseMatrix::InnerIterator entry(rows.matrix(), j); entry && rows.is_free[j] != 0; ++entry) {
      const int i = entry.index();
      if (components[rows.structure.owner(i)] != components[j]) visit(i, j, std::abs(entry.value() * rows.x[j]));
    }
  }
}

}  // namespace perpend
