// Builds a LevelMatrix row by row.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

/// Takes the entries beside one row's diagonal. The later ones are stored in reverse. In a sorted row each part then
/// ends with the nearest neighbour, whose new value a sweep has to wait for.
class LevelRow {
 public:
  LevelRow(int row, SweepOrder::Precedence is_earlier, RowWriter<double>& writer)
      : row_(row), is_earlier_(is_earlier), writer_(&writer), lowest_(row), highest_(row) {}

  /// Call before put(). The row is finished soonest if it gets just so many entries.
  void reserve(int count) {
    room_ = writer_->room(count);
    end_ = first_later_ = count;
  }
  void put(int j, double value) {
    // Writing to both free ends saves a branch.
    room_.column[earlier_] = room_.column[first_later_ - 1] = j;
    room_.value[earlier_] = room_.value[first_later_ - 1] = value;
    const auto goes_first = static_cast<Index>(is_earlier_(j));
    earlier_ += goes_first;
    first_later_ += goes_first - 1;
    lowest_ = std::min(lowest_, j);
    highest_ = std::max(highest_, j);
  }

  /// Whether the sweep takes the unknowns from `lowest` to `highest` in the order of their numbers.
  [[nodiscard]] bool is_in_order(int lowest, int highest) const {
    return (lowest >= row_ || is_earlier_(lowest)) && (highest <= row_ || !is_earlier_(highest));
  }
  /// Takes a whole sorted row that is_in_order(), less its zeros, and returns its diagonal entry.
  double put_sorted(const int* column, const double* value, int count) {
    room_ = writer_->room(count);
    const auto append = [&](Index k) {
      room_.column[end_] = column[k];
      room_.value[end_] = value[k];
      end_ += static_cast<Index>(std::bit_cast<std::uint64_t>(value[k]) << 1U != 0);
    };
    Index k = 0;
    for (; k < count && column[k] < row_; ++k) append(k);
    earlier_ = first_later_ = end_;
    const double diagonal = k < count && column[k] == row_ ? value[k++] : 0;
    for (Index last = count - 1; last >= k; --last) append(last);
    lowest_ = std::min(row_, column[0]);
    highest_ = std::max(row_, column[count - 1]);
    return diagonal;
  }

  void finish() {
    if (first_later_ != earlier_) {
      std::copy(room_.column + first_later_, room_.column + end_, room_.column + earlier_);
      std::copy(room_.value + first_later_, room_.value + end_, room_.value + earlier_);
    }
    writer_->finish(static_cast<int>(earlier_ + end_ - first_later_));
  }
  [[nodiscard]] int earlier() const { return static_cast<int>(earlier_); }
  [[nodiscard]] int reach() const { return std::max(row_ - lowest_, highest_ - row_); }

 private:
  int row_;
  SweepOrder::Precedence is_earlier_;
  RowWriter<double>* writer_;
  RowWriter<double>::Room room_{};
  Index earlier_ = 0;
  Index first_later_ = 0;
  Index end_ = 0;
  int lowest_;
  int highest_;
};

/// Completes a matrix whose `middle` holds offsets within the rows. It falls back on a plainer sweep order if the
/// planned one is invalid for this reach.
void finish_level_matrix(LevelMatrix& matrix, int reach, const Team& team);

/// write_row(i, worker, row) gives a LevelRow the entries beside the diagonal, and returns the one on it.
template <class WriteRow>
LevelMatrix assemble_level_matrix(Team team, int size, std::size_t expected_entries, int expected_reach,
                                  WriteRow write_row) {
  team = team.for_rows_of(static_cast<double>(expected_entries) / std::max(size, 1));
  LevelMatrix matrix;
  matrix.order = SweepOrder(size, expected_reach, team);
  matrix.middle.resize(size);
  matrix.diagonal.resize(size);
  matrix.inverse.resize(size);
  std::vector<int> reaches(team.threads(), 0);
  matrix.rows = assemble_rows<double>(
      team, size, expected_entries,
      [write_row, order = matrix.order, middle = matrix.middle.data(), diagonal = matrix.diagonal.data(),
       inverse = matrix.inverse.data(), reach = reaches.data()](int i, int worker, RowWriter<double>& writer) {
        LevelRow row(i, order.before(i), writer);
        diagonal[i] = write_row(i, worker, row);
        row.finish();
        inverse[i] = inverse_or_zero(diagonal[i]);
        middle[i] = row.earlier();
        // NOLINTNEXTLINE(readability-use-std-min-max): the workers share a cache line, so writes must be rare.
        if (row.reach() > reach[worker]) reach[worker] = row.reach();
      });
  finish_level_matrix(matrix, std::ranges::max(reaches), team);
  return matrix;
}

}  // namespace perpend
