// The coarse operator P'AP, row by row, with the dropped unknowns of A left out.
#pragma once

#include <vector>

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

struct Transfer {
  Rows<float> interpolation;  ///< P
  Rows<float> restriction;    ///< P'
  Array<int> fine_of;         ///< Each coarse unknown's number on the fine level.
};

class Galerkin {
 public:
  /// The workspace serves every level below one of this size.
  Galerkin(int finest_size, Team team);

  LevelMatrix form(const LevelMatrix& fine, const Transfer& transfer);

  /// Computes one row again, in place. Dropping fine unknowns only removes terms, so the pattern still holds.
  void reform_row(const LevelMatrix& fine, const Transfer& transfer, int row, int worker, LevelMatrix& coarse);

 private:
  struct Worker {
    RowAccumulator fine;
    RowAccumulator coarse;
  };

  static void accumulate(const LevelMatrix& fine, const Transfer& transfer, int row, Worker& worker);

  Team team_;
  std::vector<Worker> workers_;
  int coarse_capacity_ = 0;
};

}  // namespace perpend
