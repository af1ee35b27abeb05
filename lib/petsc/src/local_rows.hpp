// A rank's rows of an AIJ matrix, as PETSc stores them: one block for the columns that the rank owns, and one for the
// ghosts, which are the other columns that it touches.
#pragma once

#include <cstdint>

#include "objects.hpp"

namespace perpend::petsc {

/// Valid until the matrix changes.
class RowBlock {
 public:
  /// A null matrix has only empty rows.
  explicit RowBlock(Mat block);
  RowBlock(const RowBlock&) = delete;
  RowBlock& operator=(const RowBlock&) = delete;
  ~RowBlock();

  /// Calls visit(column, value).
  template <class Visit>
  void for_row(PetscInt i, Visit visit) const {
    if (!block_) return;
    for (PetscInt k = start_[i]; k < start_[i + 1]; ++k) visit(column_[k], value_[k]);
  }

  [[nodiscard]] double dot(PetscInt i, const double* x) const {
    double sum = 0;
    for_row(i, [&](PetscInt j, double a) { sum += a * x[j]; });
    return sum;
  }

  [[nodiscard]] std::uint64_t pattern_hash() const;
  [[nodiscard]] std::uint64_t value_hash() const;

 private:
  Mat block_;
  PetscInt rows_ = 0;
  const PetscInt* start_ = nullptr;
  const PetscInt* column_ = nullptr;
  const double* value_ = nullptr;
};

struct LocalRows {
  explicit LocalRows(Mat matrix);

  RowBlock own;
  RowBlock ghost;
};

/// Tells whether a matrix has changed on this rank, though it be assembled anew.
struct Fingerprint {
  std::uint64_t pattern = 0;
  std::uint64_t values = 0;
};
Fingerprint fingerprint_of(Mat matrix);

/// The ghosts' values. It serves all matrices of one pattern.
class Ghosts {
 public:
  explicit Ghosts(Mat matrix);

  [[nodiscard]] Vec values() const { return values_; }
  void fetch(Vec from) const;
  /// Lowers each entry of `into` to the least of its ghosts.
  void send_least(Vec into) const;

 private:
  OwnedVec values_;
  Owned<VecScatter, VecScatterDestroy> scatter_;
};

/// The matrix itself if it is AIJ, else a copy in that format; or null if it has no entries to read.
OwnedMat as_aij(Mat matrix);

}  // namespace perpend::petsc
