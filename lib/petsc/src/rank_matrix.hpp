// A rank's rows of one level's operator, laid out for Gauss-Seidel within the rank and Jacobi between ranks: the
// diagonal apart, then the entries that a forward sweep has already visited, then the rest, with the ghosts.
#pragma once

#include <cstdint>

#include "base/flags.hpp"
#include "halo.hpp"
#include "linear/multigrid/level_matrix.hpp"
#include "linear/multigrid/row_sum.hpp"

namespace perpend::petsc {

struct RankMatrix {
  Halo halo;
  Rows<double> rows;
  Array<int> middle;  ///< Where a row's later entries begin.
  Array<double> diagonal;
  /// What a sweep multiplies a row's residual by: 1 / diagonal, or 0 where that is not positive. A row that leans
  /// heavily on other ranks is damped, as in l1 smoothers, so that a sweep lowers the energy whatever the partition.
  Array<double> weight{};
  Array<int> border{};  ///< The rows that have ghosts.
  SweepOrder order{};   ///< Its reach leaves out the ghosts.

  [[nodiscard]] const Numbering& numbering() const { return halo.numbering(); }
  [[nodiscard]] int size() const { return rows.size(); }
  [[nodiscard]] LevelView view() const { return {rows.view(), middle.data(), diagonal.data(), weight.data()}; }
  /// Collective.
  [[nodiscard]] double total_entries() const {
    return over_ranks(numbering().comm(), std::array{1.0 * rows.entries()})[0];
  }

  /// Sets the last three members.
  void finish();
  /// Call when values have changed.
  void update_weights();
};

/// Lays out one row in the room for its `count` entries off the diagonal. The later ones are reversed: in a sorted row
/// each part then ends with the nearest neighbour, whose new value a sweep has to wait for.
class RowLayout {
 public:
  RowLayout(int row, int count) : row_(row), back_(count) {}

  /// The place of the next entry.
  int place(int column) { return column < row_ ? front_++ : --back_; }
  [[nodiscard]] int earlier() const { return front_; }

 private:
  int row_;
  int front_ = 0;
  int back_;
};

/// sum_of(i) returns row i, its diagonal entry included, as a RowSum. The numbering has all the columns.
template <class SumOf>
RankMatrix assemble_matrix(Numbering numbering, std::size_t expected_entries, SumOf sum_of) {
  const int size = numbering.own();
  RankMatrix matrix{
      .halo = Halo(std::move(numbering)), .rows = {}, .middle = Array<int>(size), .diagonal = Array<double>(size)};
  matrix.rows =
      assemble_rows<double>(Team(), size, expected_entries, [&](int i, int /*worker*/, RowWriter<double>& writer) {
        RowSum sum = sum_of(i);
        sum.add(i, 0);
        matrix.diagonal[i] = sum[i];
        const int count = sum.count() - 1;
        const auto room = writer.room(count);
        RowLayout layout(i, count);
        sum.drain([&](int j, double value) {
          if (j == i) return;
          const int place = layout.place(j);
          room.column[place] = j;
          room.value[place] = value;
        });
        matrix.middle[i] = checked_entry_count(writer.used() + layout.earlier());
        writer.finish(count);
      });
  matrix.finish();
  return matrix;
}

/// Of an AIJ matrix whose diagonal is in its pattern.
RankMatrix read_matrix(Mat aij);

enum class Change : std::uint8_t { none, values, pattern };
/// Takes such a matrix's values, and says what has changed on any rank. After a change of pattern, `matrix` is useless.
Change read_values(Mat aij, RankMatrix& matrix);

/// Flags the rows with no nonzero off the diagonal, such as Dirichlet rows, and such ghosts. Smoothing solves them.
Flags uncoupled_rows(const RankMatrix& matrix);

/// Leaves out the uncoupled unknowns: Dirichlet rows whose columns were left in place are all that keeps many matrices
/// from being symmetric.
bool is_symmetric(const RankMatrix& matrix, const Flags& uncoupled);

}  // namespace perpend::petsc
