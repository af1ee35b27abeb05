// Algebraic multigrid with truncation: unknowns of one level can be dropped, and the Galerkin operators below follow.
//
// Level l + 1 always holds P'AP of level l without its dropped unknowns. There is one copy of each operator, and a
// change re-forms only the rows that it reaches.
#pragma once

#include <cstdint>
#include <vector>

#include "linear/krylov.hpp"
#include "linear/multigrid/coarsest.hpp"
#include "linear/multigrid/galerkin.hpp"

namespace perpend {

struct MultigridSettings {
  bool symmetric = true;
  double strength = 0.25;
  int interpolation_points = 4;
  int fields = 1;  ///< Unknowns a node, numbered node by node.
  int most_levels = 64;
};

using Flags = Array<std::uint8_t>;

class Hierarchy {
 public:
  Hierarchy(LevelMatrix finest, const MultigridSettings& settings, Team team);

  /// The number of levels; 0 is the finest.
  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] const LevelMatrix& matrix(int level) const { return levels_[level].matrix; }
  /// Between this level and the next coarser one.
  [[nodiscard]] const Transfer& transfer(int level) const { return levels_[level].transfer; }
  [[nodiscard]] const Team& team() const { return team_; }

  /// Drops the flagged unknowns of this level, and takes back all others, on any level. Returns how many of this
  /// level's unknowns changed.
  int truncate(int level, const Flags& dropped);
  /// Takes back every dropped unknown.
  void restore();

  /// One V(1,1) cycle from zero. Dropped unknowns stay zero.
  void cycle(int level, ConstValues rhs, Values x);

 private:
  struct Level {
    LevelMatrix matrix;
    Transfer transfer;
    Flags dropped;
    Flags changed;   ///< Rows whose values or whose `dropped` flag changed.
    Flags affected;  ///< Those, and the rows coupled to an unknown whose flag changed.
    Array<double> rhs;
    Array<double> x;
  };

  void add_level(LevelMatrix matrix);
  bool coarsen(const MultigridSettings& settings);
  void retruncate(int level, const Flags* dropped, int& change_count);
  int apply_flags(int level, const Flags* dropped, bool rows_changed);
  void reform_below(int level);
  void factor_coarsest();
  void eliminate_and_descend(int level, const double* rhs, double* x);

  Team team_;
  std::vector<Level> levels_;
  Galerkin galerkin_;
  CoarsestSolver coarsest_;
  Array<double> residual_;
  int truncated_level_ = -1;
};

/// One level's truncated operator, preconditioned by a V-cycle.
class MultigridSystem final : public PreconditionedSystem {
 public:
  MultigridSystem(Hierarchy& hierarchy, int level) : hierarchy_(&hierarchy), level_(level) {}

  void multiply(ConstValues x, Values product) const override;
  void precondition(ConstValues residual, Values correction) override {
    hierarchy_->cycle(level_, residual, correction);
  }
  [[nodiscard]] ConstValues weights() const override { return hierarchy_->matrix(level_).inverse; }

 private:
  Hierarchy* hierarchy_;
  int level_;
};

}  // namespace perpend
