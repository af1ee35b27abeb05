// Algebraic multigrid with truncation: unknowns of one level can be dropped, and the Galerkin operators below follow.
//
// Level l + 1 always holds P'AP of level l without its dropped unknowns. There is one copy of each operator, and a
// change re-forms only the rows that it reaches.
#pragma once

#include <cstdint>
#include <vector>

#include "base/flags.hpp"
#include "linear/krylov/krylov.hpp"
#include "linear/multigrid/coarsest.hpp"
#include "linear/multigrid/galerkin.hpp"
#include "linear/multigrid/modes.hpp"

namespace perpend {

struct MultigridSettings {
  bool symmetric = true;
  double strength = 0.25;
  int interpolation_points = 4;
  int most_levels = 64;
  /// Otherwise a system's modes are reproduced only if its body is slender, since that makes cycles dearer.
  bool insists_on_modes = false;
  /// Of the nonzeros, in a matrix that is not symmetric. Truncation then finds the rows that it reaches sooner.
  bool has_symmetric_pattern = false;
};

class Hierarchy {
 public:
  Hierarchy(LevelMatrix finest, const MultigridSettings& settings, Team team, Nodes nodes = {}, Modes modes = {});

  /// The number of levels; 0 is the finest.
  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] const LevelMatrix& matrix(int level) const { return levels_[level].matrix; }
  /// Between this level and the next coarser one.
  [[nodiscard]] const Transfer& transfer(int level) const { return levels_[level].transfer; }
  /// Whether the next coarser level is this one's exact Schur complement (elimination.hpp).
  [[nodiscard]] bool eliminates(int level) const { return !transfer(level).eliminated.empty(); }
  [[nodiscard]] const Flags& dropped(int level) const { return levels_[level].dropped; }
  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  /// Whether nodes have several unknowns.
  [[nodiscard]] bool is_system() const { return is_system_; }
  [[nodiscard]] bool reproduces_modes() const { return reproduces_modes_; }
  [[nodiscard]] const Team& team() const { return team_; }

  /// Drops the flagged unknowns of this level, and takes back all others, on any level. Returns how many of this
  /// level's unknowns changed.
  int truncate(int level, const Flags& dropped);
  /// Takes back every dropped unknown.
  void restore();
  /// Takes a finest matrix of the same pattern and symmetry. Interpolation stays, and so do the dropped unknowns.
  void replace_values(LevelMatrix finest);

  /// One V(1,1) cycle from zero. Dropped unknowns stay zero. Unless `image` is empty, it gets the matrix times x.
  void cycle(int level, ConstValues rhs, Values x, Values image = {});
  /// The next level's right-hand side: P' times this one's or, on a level that eliminates, that of the Schur system.
  void restrict_to_next(int level, const double* rhs, double* coarse_rhs);

 private:
  struct Level {
    LevelMatrix matrix;
    Transfer transfer;
    Flags dropped;
    Flags changed;   ///< Unknowns whose `dropped` flag changed.
    Flags affected;  ///< Their rows, the rows coupled to them, and the rows whose values changed.
    Array<double> rhs;
    Array<double> x;
    Array<double> second;  ///< Workspace on a level that gets two cycles at each visit; else empty.
  };

  void add_level(LevelMatrix matrix);
  void coarsen(const MultigridSettings& settings, Nodes nodes, Modes modes);
  void plan_second_cycles();
  void retruncate(int level, const Flags* dropped, int& change_count);
  int apply_flags(int level, const Flags* dropped, bool rows_changed);
  void mark_below(int level);
  void reform_below(int level);
  void factor_coarsest();
  void eliminate_and_descend(int level, const double* rhs, double* x);
  void correct_from_below(int level, double* x);

  Team team_;
  bool symmetric_;
  bool has_symmetric_pattern_;
  bool is_system_;
  bool reproduces_modes_ = false;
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

  void precondition(ConstValues residual, Values correction, Values image) override {
    hierarchy_->cycle(level_, residual, correction, image);
  }
  [[nodiscard]] ConstValues weights() const override { return hierarchy_->matrix(level_).inverse; }

 private:
  Hierarchy* hierarchy_;
  int level_;
};

}  // namespace perpend
