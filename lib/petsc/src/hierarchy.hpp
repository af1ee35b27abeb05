// Distributed multigrid with truncation. Level l + 1 always holds P'AP of level l without its dropped unknowns. There
// is one copy of each operator, and a change re-forms only the rows that it reaches.
#pragma once

#include <deque>
#include <optional>

#include "coarsener.hpp"
#include "coarsest.hpp"
#include "galerkin.hpp"

namespace perpend::petsc {

/// All calls but the accessors are collective.
class Hierarchy {
 public:
  Hierarchy(RankMatrix finest, Coarsener& coarsener);

  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] const RankMatrix& matrix(int level) const { return levels_[level].matrix; }
  /// Between this level and the next coarser one.
  [[nodiscard]] const Transfer& transfer(int level) const { return *levels_[level].transfer; }
  /// The finest level's uncoupled unknowns, which are always dropped.
  [[nodiscard]] const Flags& uncoupled() const { return uncoupled_; }
  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  /// Whether the cycles leave an unknown at zero: it is dropped, or its diagonal entry is not positive.
  [[nodiscard]] bool is_idle(int level, int i) const { return levels_[level].weight[i] == 0; }

  /// Drops the flagged unknowns of this level, and takes back all others, on any level. Returns how many of this
  /// level's unknowns changed.
  std::int64_t truncate(int level, const Flags& dropped);
  /// Takes back every dropped unknown.
  void restore() { truncate(0, Flags(matrix(0).size(), 0)); }
  /// See read_values(). The interpolations stay, and the coarse levels follow at the next truncation.
  Change replace_values(Mat aij);

  /// One V(1,1) cycle from zero.
  void cycle(int level, const double* rhs, double* x);
  /// The truncated matrix times an x whose idle entries are zero.
  void multiply(int level, const double* x, double* product);

 private:
  struct Level {
    explicit Level(RankMatrix made);

    RankMatrix matrix;
    std::optional<Transfer> transfer;
    Galerkin galerkin;
    Flags dropped;
    Flags changed;         ///< The rows whose terms in the next level are out of date.
    Array<double> weight;  ///< The matrix's, or 0 for a dropped unknown.
    Array<double> rhs;
    Array<double> x;
    Array<double> residual;
  };

  void examine_finest();
  [[nodiscard]] bool drops(int level, const Flags* dropped, int i) const;
  void set_dropped(int level, const Flags* dropped);
  [[nodiscard]] bool is_factored(int level) const;
  void descend(int level, const double* rhs);
  void correct_from_below(int level);

  std::deque<Level> levels_;
  CoarsestSolver coarsest_;
  Flags uncoupled_;
  bool symmetric_ = false;
  int truncated_level_ = 0;
  bool has_new_values_ = false;
};

}  // namespace perpend::petsc
