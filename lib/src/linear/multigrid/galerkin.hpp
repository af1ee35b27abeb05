// The coarse operator P'AP, row by row, with the dropped unknowns of A left out. Where P is exact this is the Schur
// complement, which is formed from A alone.
#pragma once

#include <vector>

#include "base/flags.hpp"
#include "linear/multigrid/level_matrix.hpp"
#include "linear/multigrid/row_sum.hpp"

namespace perpend {

/// From a level to the next coarser one. Either the first two members are empty, or the last two.
struct Transfer {
  Rows<float> interpolation;  ///< P
  Rows<float> restriction;    ///< P'
  Array<int> fine_of;         ///< Each coarse unknown's number on the fine level.
  Array<int> eliminated;      ///< The other unknowns, if they are eliminated exactly (elimination.hpp).
  Array<int> coarse_of;       ///< Each fine unknown's number on the coarse level, or -1 if it is eliminated.
};

class Galerkin {
 public:
  explicit Galerkin(Team team) : team_(team), workers_(team.threads()) {}

  LevelMatrix form(const LevelMatrix& fine, const Transfer& transfer);

  /// Computes the flagged rows again, in place. Dropping fine unknowns only removes terms, so the pattern still holds.
  void reform(const LevelMatrix& fine, const Transfer& transfer, const Flags& rows, LevelMatrix& coarse);

 private:
  struct Worker {
    RowAccumulator fine;
    RowAccumulator coarse;
  };

  /// Calls use(product), where product(row, worker) gives that row as a RowSum with its diagonal set apart.
  template <class Use>
  void with_product(const LevelMatrix& fine, const Transfer& transfer, Use use);

  Team team_;
  std::vector<Worker> workers_;
};

}  // namespace perpend
