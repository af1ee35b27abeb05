// Truncated multigrid. The rows and columns of the dropped unknowns are zeroed on one level, and the Galerkin operators
// below it re-formed. The interpolations stay as they are, since P'(DAD)P = (DP)'A(DP).
#pragma once

#include <deque>
#include <vector>

#include "smoother.hpp"
#include "transfer.hpp"

namespace perpend::petsc {

struct LinearGoal {
  double reduction = 0;
  PetscInt most_iterations = 0;
};

struct LinearReport {
  PetscInt iterations = 0;
  double reduction = 1;
};

class Hierarchy {
 public:
  /// Takes over `masked`, a copy of the finest matrix.
  Hierarchy(OwnedMat masked, std::vector<Transfer> transfers);
  Hierarchy(const Hierarchy&) = delete;
  Hierarchy& operator=(const Hierarchy&) = delete;
  ~Hierarchy() = default;

  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Mat matrix(int level) const { return levels_[level].matrix; }
  [[nodiscard]] const Ghosts& ghosts(int level) const { return levels_[level].ghosts; }
  /// From level + 1 to level.
  [[nodiscard]] const Transfer& transfer(int level) const { return transfers_[level]; }

  /// `whole` has the level's pattern, and `kept` is 0 for a dropped unknown and else 1. It must outlive the solves.
  void truncate(int level, Mat whole, Vec kept);
  [[nodiscard]] bool is_truncated_by(Vec kept) const { return kept == kept_; }
  void forget_truncation() { kept_ = nullptr; }

  /// Krylov iterations under V-cycles, from zero, on the level that was last truncated.
  LinearReport solve(Vec b, Vec x, bool symmetric, const LinearGoal& goal);

 private:
  struct Level {
    explicit Level(OwnedMat made);

    OwnedMat matrix;
    Ghosts ghosts;
    Smoother smoother;
    OwnedVec residual;
    OwnedVec b;  ///< This and x are for a cycle that starts higher up.
    OwnedVec x;
  };

  void cycle(int level, Vec b, Vec x) const;
  void make_krylov(bool symmetric);

  std::vector<Transfer> transfers_;
  std::deque<Level> levels_;
  int top_ = 0;
  Vec kept_ = nullptr;
  OwnedKsp krylov_;
  int krylov_level_ = -1;
  bool krylov_symmetric_ = false;
};

/// 1 for each row with a nonzero off the diagonal, else 0. Smoothing solves the others, such as Dirichlet rows,
/// exactly.
OwnedVec coupled_rows(Mat matrix);

}  // namespace perpend::petsc
