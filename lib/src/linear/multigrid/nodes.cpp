#include "linear/multigrid/nodes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/numbers.hpp"

namespace perpend {
namespace {

constexpr int most_fields = 6;
constexpr int sampled_rows = 200;

/// Whether the row couples to other fields, and each such coupling cancels. Its own field may carry a mass term.
bool fields_cancel(const SparseMatrix& transposed, int row, const NodeLayout& layout) {
  std::array<double, most_fields> sums{};
  const int own = layout.field_of(row);
  double foreign = 0;
  for (SparseMatrix::InnerIterator entry(transposed, row); entry; ++entry) {
    const int field = layout.field_of(entry.index());
    if (field == own) continue;
    sums[field] += entry.value();
    foreign += std::abs(entry.value());
  }
  return std::ranges::all_of(sums, [&](double sum) { return std::abs(sum) < 1e-4 * foreign; });
}

bool explains(const SparseMatrix& transposed, const NodeLayout& layout) {
  int fitting = 0;
  for (int sample = 0; sample < sampled_rows; ++sample) {
    const auto row = static_cast<int>(scramble(sample) % transposed.cols());
    fitting += static_cast<int>(fields_cancel(transposed, row, layout));
    if (4 * fitting < sample - 20) return false;
  }
  return 5 * fitting >= 2 * sampled_rows;
}

}  // namespace

NodeLayout find_node_layout(const SparseMatrix& transposed) {
  const auto size = static_cast<int>(transposed.cols());
  for (int fields = most_fields; fields >= 2; --fields) {
    if (size == 0 || size % fields != 0) continue;
    for (const bool interleaved : {true, false}) {
      const NodeLayout layout{fields, size / fields, interleaved};
      if (explains(transposed, layout)) return layout;
    }
  }
  return {.nodes = size};
}

LevelMatrix nodal_matrix(const LevelMatrix& matrix, int fields, const Team& team) {
  const int nodes = matrix.size() / fields;
  const Rows<double>& rows = matrix.rows;
  Array<int> node_of(matrix.size());  // Looked up, since a division costs more.
  for (int i = 0; i < matrix.size(); ++i) node_of[i] = i / fields;
  std::vector<RowAccumulator> sums(team.threads(), RowAccumulator(nodes));
  Array<double> surplus(nodes);  // The sum of the blocks' traces, which is what holds a node down.
  return assemble_level_matrix(
      team, nodes, rows.entries() / fields, matrix.order.reach() / fields,
      [&](int node, int worker) {
        surplus[node] = 0;
        for (int field = 0; field < fields; ++field) {
          const int i = (node * fields) + field;
          surplus[node] += matrix.diagonal[i];
          for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
            const int other = node_of[rows.column[k]];
            sums[worker].add(other, std::abs(rows.value[k]));
            surplus[node] += rows.column[k] == (other * fields) + field ? rows.value[k] : 0;
          }
        }
        return sums[worker].count() + 1;
      },
      [&](int node, int worker, auto put) {
        double diagonal = std::max(surplus[node], 0.0) * fields;
        sums[worker].drain([&](int other, double norm) {
          if (other == node) return;
          put(other, -norm);
          diagonal += norm;
        });
        put(node, diagonal);
      });
}

void spread_over_fields(Transfer& transfer, int fields, const Team& team) {
  const Rows<float> nodal = std::move(transfer.interpolation);
  transfer.interpolation =
      assemble_rows<float>(team, nodal.size() * fields, static_cast<std::size_t>(nodal.entries()) * fields,
                           [&](int i, int /*worker*/, RowWriter<float>& writer) {
                             const int first = nodal.start[i / fields];
                             const int count = nodal.start[(i / fields) + 1] - first;
                             const auto room = writer.room(count);
                             for (int k = 0; k < count; ++k) {
                               room.column[k] = (nodal.column[first + k] * fields) + (i % fields);
                               room.value[k] = nodal.value[first + k];
                             }
                             writer.finish(count);
                           });
  Array<int> fine_of;
  for (const int node : transfer.fine_of) {
    for (int field = 0; field < fields; ++field) fine_of.push_back((node * fields) + field);
  }
  transfer.fine_of = std::move(fine_of);
}

}  // namespace perpend
