// The coarse operator P'AP, row by row, with the dropped unknowns of A left out. Each rank sums the terms of its own
// fine rows, and sends those of coarse ghosts to their owners. The pattern stays, so that a later change re-forms only
// the rows that it reaches, with one exchange. No intermediate product is stored.
#pragma once

#include "rank_matrix.hpp"
#include "transfer.hpp"

namespace perpend::petsc {

class Galerkin {
 public:
  /// With nothing dropped.
  RankMatrix form(const RankMatrix& fine, const Transfer& transfer, Numbering coarse);

  /// `changed` flags the fine rows whose terms are new. `reformed` gets the coarse ones.
  void reform(const RankMatrix& fine, const Flags& dropped, const Flags& changed, const Transfer& transfer,
              RankMatrix& coarse, Flags& reformed);

 private:
  /// Those that this rank's fine rows add to a coarse one.
  RowSum own_terms(const RankMatrix& fine, const Flags& dropped, const Transfer& transfer, int row);

  RowAccumulator fine_sums_;
  RowAccumulator sums_;
  Rows<double> sent_;
  Rows<double> received_;
  Exchange delivery_;
};

}  // namespace perpend::petsc
