#include "linear/multigrid/elimination.hpp"

namespace perpend {
namespace {

/// Eliminating an unknown couples all its neighbours.
constexpr int longest_row = 6;

bool is_bipartite(const LevelMatrix& matrix, const Array<int>& coarse_of, int begin, int end) {
  const Rows<double>& rows = matrix.rows;
  for (int i = begin; i < end; ++i) {
    if (rows.start[i + 1] - rows.start[i] > longest_row || matrix.is_dropped(i)) return false;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
      if ((coarse_of[i] < 0) == (coarse_of[rows.column[k]] < 0)) return false;
    }
  }
  return true;
}

}  // namespace

bool plan_elimination(const LevelMatrix& matrix, const Splitting& splitting, const Team& team, Transfer& transfer) {
  const Array<int>& coarse_of = splitting.coarse_of;
  const auto fails = [&](int begin, int end) { return static_cast<int>(!is_bipartite(matrix, coarse_of, begin, end)); };
  if (team.sum_ranges(matrix.size(), fails) > 0) return false;

  transfer.eliminated.resize(matrix.size() - splitting.fine_of.size() + 1);
  for (int i = 0, count = 0; i < matrix.size(); count += static_cast<int>(coarse_of[i++] < 0))
    transfer.eliminated[count] = i;
  transfer.eliminated.pop_back();

  const Rows<double>& rows = matrix.rows;
  const auto write_row = [&](int i, int /*worker*/, RowWriter<float>& writer) {
    const auto room = writer.room(longest_row);
    *room.column = coarse_of[i];
    *room.value = 1;
    const int count = coarse_of[i] >= 0 ? 1 : rows.start[i + 1] - rows.start[i];
    for (int k = 0; coarse_of[i] < 0 && k < count; ++k) {
      room.column[k] = coarse_of[rows.column[rows.start[i] + k]];
      room.value[k] = static_cast<float>(-rows.value[rows.start[i] + k] * matrix.inverse[i]);
    }
    writer.finish(count);
  };
  transfer.interpolation = assemble_rows<float>(team, matrix.size(), std::size_t{4} * matrix.size(), write_row);
  return true;
}

}  // namespace perpend
