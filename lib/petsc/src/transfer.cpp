#include "transfer.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"

namespace perpend::petsc {
namespace {

constexpr double anchor_weight = 1 - 1e-9;

using OwnedPc = Owned<PC, PCDestroy>;

/// PETSc's own defaults for hypre give dense coarse operators in three dimensions. They can be changed only as options,
/// so the PC reads ours from a private database first, and the user's afterwards.
void configure(PC pc, const std::string& prefix) {
  Owned<PetscOptions, PetscOptionsDestroy> defaults;
  ok(PetscOptionsCreate(defaults.receive()));
  const char* user_prefix = prefix.c_str();
#ifdef PETSC_HAVE_HYPRE
  std::array<char, 64> type{"hypre"};
#else
  std::array<char, 64> type{"gamg"};
#endif
  ok(PetscOptionsGetString(nullptr, user_prefix, "-pc_type", type.data(), type.size(), nullptr));
  if (std::string(type.data()) != PCHYPRE && std::string(type.data()) != PCGAMG)
    fail(PETSC_ERR_ARG_WRONG, ("-" + prefix + "pc_type is " + type.data() + ", but must be hypre or gamg").c_str());
  ok(PCSetType(pc, type.data()));
  ok(PetscOptionsInsertString(defaults,
                              "-pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i "
                              "-pc_hypre_boomeramg_P_max 4 -pc_gamg_coarse_eq_limit 10"));
  ok(PetscObjectSetOptions(as_object(pc), defaults));
  ok(PCSetFromOptions(pc));
  ok(PetscObjectSetOptions(as_object(pc), nullptr));
  ok(PCSetOptionsPrefix(pc, user_prefix));
  ok(PCSetFromOptions(pc));
}

/// On one rank hypre's matrices are sequential, though the user's may not be.
OwnedMat in_format_of(Mat model, OwnedMat matrix) {
  MatType type = nullptr;
  PetscBool same = PETSC_FALSE;
  ok(MatGetType(model, &type));
  ok(PetscObjectTypeCompare(as_object<Mat>(matrix), type, &same));
  if (same == PETSC_TRUE) return matrix;
  OwnedMat converted;
  ok(MatConvert(matrix, type, MAT_INITIAL_MATRIX, converted.receive()));
  return converted;
}

std::vector<OwnedMat> interpolations_of(PC pc) {
  PetscInt levels = 0;
  Mat* coarsest_first = nullptr;
  ok(PCGetInterpolations(pc, &levels, &coarsest_first));
  std::vector<OwnedMat> finest_first;
  for (PetscInt k = levels - 2; k >= 0; --k) *finest_first.emplace_back().receive() = coarsest_first[k];
  ok(PetscFree(coarsest_first));
  return finest_first;
}

/// Each column's entry of largest magnitude, or 1 for an empty column.
OwnedVec column_peaks(Mat matrix) {
  OwnedMat transposed;
  ok(MatTranspose(matrix, MAT_INITIAL_MATRIX, transposed.receive()));
  OwnedVec peaks = zeros_for(matrix);
  const LocalRows rows(transposed);
  const Write peak(peaks);
  for (PetscInt c = 0; c < peak.size(); ++c) {
    const auto keep_larger = [&](PetscInt, double a) { peak[c] = std::abs(a) > std::abs(peak[c]) ? a : peak[c]; };
    rows.own.for_row(c, keep_larger);
    rows.ghost.for_row(c, keep_larger);
    if (peak[c] == 0) peak[c] = 1;
  }
  return peaks;
}

/// Aggregation normalizes its columns. Rescaled to peak at 1, coarse unknowns have the units of fine ones.
void rescale_to_peak_at_one(const std::vector<OwnedMat>& interpolations) {
  for (std::size_t k = 0; k < interpolations.size(); ++k) {
    const OwnedVec peaks = column_peaks(interpolations[k]);
    if (k + 1 < interpolations.size()) ok(MatDiagonalScale(interpolations[k + 1], peaks, nullptr));
    ok(VecReciprocal(peaks));
    ok(MatDiagonalScale(interpolations[k], nullptr, peaks));
  }
}

}  // namespace

Transfer::Transfer(OwnedMat interpolation) : interpolation_(std::move(interpolation)), ghosts_(interpolation_) {}

/// Calls offer(i, parents) for each fine row, where parents(visit) calls visit(weight, value) with a reference to each
/// coarse value that the row is interpolated from. Values may be lowered, and the least over the ranks is kept.
template <class Offer>
void Transfer::take_least(Vec coarse, Offer offer) const {
  ghosts_.fetch(coarse);
  {
    PetscInt fine_size = 0;
    ok(MatGetLocalSize(interpolation_, &fine_size, nullptr));
    const LocalRows rows(interpolation_);
    const Write own(coarse);
    const Write ghosts(ghosts_.values());
    for (PetscInt i = 0; i < fine_size; ++i) {
      offer(i, [&](auto visit) {
        rows.own.for_row(i, [&](PetscInt c, double weight) { visit(weight, own[c]); });
        rows.ghost.for_row(i, [&](PetscInt c, double weight) { visit(weight, ghosts[c]); });
      });
    }
  }
  ghosts_.send_least(coarse);
}

void Transfer::restrict_room(Vec fine_room, Vec coarse_room) const {
  const Read room(fine_room);
  ok(VecSet(coarse_room, PETSC_MAX_REAL));
  take_least(coarse_room, [&](PetscInt i, auto parents) {
    parents([&](double weight, double& value) { value = weight >= anchor_weight ? std::min(value, room[i]) : value; });
  });
  take_least(coarse_room, [&](PetscInt i, auto parents) {
    double least = infinity;
    double heaviest = 0;
    double* target = nullptr;
    parents([&](double weight, double& value) {
      least = std::min(least, value);
      if (weight > heaviest) target = &value;
      heaviest = std::max(heaviest, weight);
    });
    if (target && room[i] < least / 2) *target = room[i];
  });
}

std::vector<Transfer> coarsen(Mat matrix, const std::string& prefix) {
  OwnedPc pc;
  ok(PCCreate(comm_of(matrix), pc.receive()));
  ok(PCSetOperators(pc, matrix, matrix));
  configure(pc, prefix);
  ok(PCSetUp(pc));
  PetscBool aggregates = PETSC_FALSE;
  ok(PetscObjectTypeCompare(as_object<PC>(pc), PCGAMG, &aggregates));
  std::vector<OwnedMat> interpolations = interpolations_of(pc);
  pc.reset();
  if (aggregates == PETSC_TRUE) rescale_to_peak_at_one(interpolations);
  std::vector<Transfer> transfers;
  for (OwnedMat& interpolation : interpolations) {
    PetscInt coarse_size = 0;
    ok(MatGetSize(interpolation, nullptr, &coarse_size));
    if (coarse_size == 0) break;
    transfers.emplace_back(in_format_of(matrix, std::move(interpolation)));
  }
  return transfers;
}

}  // namespace perpend::petsc
