// The coarse operator P'AP, row by row, with the dropped unknowns of A left out. Where P is exact this is the Schur
// complement, which is formed from A alone.
#pragma once

#include <vector>

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

struct Transfer {
  Rows<float> interpolation;  ///< P
  Rows<float> restriction;    ///< P', unless unknowns are eliminated.
  Array<int> fine_of;         ///< Each coarse unknown's number on the fine level.
  Array<int> eliminated;      ///< The other unknowns, if they are eliminated exactly (elimination.hpp); else empty.

  [[nodiscard]] bool is_coarse(int i) const {
    const int first = interpolation.start[i];
    return first < interpolation.start[i + 1] && fine_of[interpolation.column[first]] == i;
  }
};

class Galerkin {
 public:
  explicit Galerkin(Team team) : team_(team), workers_(team.threads()) {}

  LevelMatrix form(const LevelMatrix& fine, const Transfer& transfer);

  /// Computes one row again, in place. Dropping fine unknowns only removes terms, so the pattern still holds.
  void reform_row(const LevelMatrix& fine, const Transfer& transfer, int row, int worker, LevelMatrix& coarse);

 private:
  struct Worker {
    RowAccumulator fine;
    RowAccumulator coarse;
  };

  static void accumulate(const LevelMatrix& fine, const Transfer& transfer, int row, Worker& worker);
  static void accumulate_schur(const LevelMatrix& fine, const Transfer& transfer, int row, RowAccumulator& sum);

  Team team_;
  std::vector<Worker> workers_;
  int fine_capacity_ = 0;
  int coarse_capacity_ = 0;
};

}  // namespace perpend
