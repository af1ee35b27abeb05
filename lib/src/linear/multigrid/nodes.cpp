#include "linear/multigrid/nodes.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/numbers.hpp"
#include "linear/multigrid/coarsening.hpp"
#include "linear/multigrid/level_assembly.hpp"
#include "linear/multigrid/modes.hpp"

namespace perpend {

Array<int> node_of_each(const Array<int>& start) {
  Array<int> node_of(start.back());
  for (int node = 0; node + 1 < std::ssize(start); ++node) {
    std::fill(node_of.begin() + start[node], node_of.begin() + start[node + 1], node);
  }
  return node_of;
}

LevelMatrix nodal_matrix(const LevelMatrix& matrix, const Nodes& nodes, const Team& team) {
  const auto count = static_cast<int>(nodes.start.size()) - 1;
  const Array<int> node_of = node_of_each(nodes.start);
  std::vector<RowAccumulator> sums(team.threads(), RowAccumulator(count));
  Array<unsigned> present(count, 0);  // A bit for each field. Nodes that share none cannot serve each other.
  for (int i = 0; i < matrix.size(); ++i) present[node_of[i]] |= 1U << nodes.field[i];
  const auto write_row = [&, a = matrix.view(), field = nodes.field.data(), owner = node_of.data()](
                             int node, int worker, LevelRow& row) {
    RowSum norms = sums[worker].start();
    norms.set_apart(node);
    double total = 0;  // The sum of the blocks' traces, which is what holds a node down.
    double least = infinity;
    for (int i = nodes.start[node]; i < nodes.start[node + 1]; ++i) {
      a.rows.prefetch(i);
      double own = a.diagonal[i];
      for (Index k = a.rows.start[i], end = a.rows.start[i + 1]; k < end; ++k) {
        norms.add(owner[a.rows.column[k]], std::abs(a.rows.value[k]));
        if (field[a.rows.column[k]] == field[i]) own += a.rows.value[k];
      }
      total += own;
      least = std::min(least, own);
    }
    norms.take(node);
    double diagonal = std::max(std::min(total, least * nodes.fields / least_hold), 0.0) * nodes.fields;
    row.reserve(norms.count());
    norms.drain([&](int other, double norm) {
      if ((present[other] & present[node]) == 0) return;
      row.put(other, -norm);
      diagonal += norm;
    });
    return diagonal;
  };
  return assemble_level_matrix(team, count, matrix.rows.entries() / nodes.fields, matrix.order.reach() / nodes.fields,
                               write_row);
}

Nodes spread_over_fields(Transfer& transfer, const Nodes& nodes, const Team& team) {
  Nodes coarse{.fields = nodes.fields, .start = {0}, .field = {}};
  Array<int> fine_of;
  Array<int> unknown_at(transfer.fine_of.size() * nodes.fields, -1);  // By coarse node and field.
  for (std::size_t c = 0; c < transfer.fine_of.size(); ++c) {
    for (int i = nodes.start[transfer.fine_of[c]]; i < nodes.start[transfer.fine_of[c] + 1]; ++i) {
      unknown_at[(c * nodes.fields) + nodes.field[i]] = static_cast<int>(fine_of.size());
      fine_of.push_back(i);
      coarse.field.push_back(nodes.field[i]);
    }
    coarse.start.push_back(static_cast<int>(fine_of.size()));
  }
  transfer.fine_of = std::move(fine_of);

  const Rows<float> nodal = std::move(transfer.interpolation);
  const Array<int> node_of = node_of_each(nodes.start);
  const auto write_row = [&](int i, int /*worker*/, RowWriter<float>& writer) {
    const int node = node_of[i];
    const auto room = writer.room(nodal.start[node + 1] - nodal.start[node]);
    int count = 0;
    for (int k = nodal.start[node]; k < nodal.start[node + 1]; ++k) {
      room.column[count] = unknown_at[(static_cast<std::size_t>(nodal.column[k]) * nodes.fields) + nodes.field[i]];
      room.value[count] = nodal.value[k];
      count += static_cast<int>(room.column[count] >= 0);
    }
    writer.finish(count);
  };
  transfer.interpolation = assemble_rows<float>(team, static_cast<int>(node_of.size()),
                                                static_cast<std::size_t>(nodal.entries()) * nodes.fields, write_row);
  return coarse;
}

}  // namespace perpend
