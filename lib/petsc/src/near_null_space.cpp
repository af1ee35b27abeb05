#include "near_null_space.hpp"

#include <span>
#include <utility>

namespace perpend::petsc {
namespace {

/// What is left of a mode counts as nothing below this share of it.
constexpr double negligible = 1e-6;

void add_if_independent(std::vector<OwnedVec>& modes, OwnedVec mode) {
  const double whole = norm_of(mode);
  for (int round = 0; round < 2; ++round) {
    for (const OwnedVec& other : modes) {
      double share = 0;
      ok(VecDot(mode, other, &share));
      ok(VecAXPY(mode, -share, other));
    }
  }
  const double rest = norm_of(mode);
  if (!(rest > negligible * whole)) return;
  ok(VecScale(mode, 1 / rest));
  modes.push_back(std::move(mode));
}

std::pair<double, double> range_of(Vec mode) {
  std::pair<double, double> range;
  ok(VecMin(mode, nullptr, &range.first));
  ok(VecMax(mode, nullptr, &range.second));
  return range;
}

}  // namespace

NearNullSpace near_null_space(Mat matrix, MatNullSpace given) {
  PetscInt fields = 1;
  PetscInt rows = 0;
  PetscBool has_constant = PETSC_FALSE;
  PetscInt count = 0;
  const Vec* vectors = nullptr;
  ok(MatGetBlockSize(matrix, &fields));
  ok(MatGetLocalSize(matrix, &rows, nullptr));
  if (given) ok(MatNullSpaceGetVecs(given, &has_constant, &count, &vectors));

  NearNullSpace space{.fields = static_cast<int>(fields), .modes = {}};
  for (int field = 0; field < fields && (fields > 1 || count == 0 || has_constant == PETSC_TRUE); ++field) {
    OwnedVec constant = zeros_for(matrix);
    {
      const Write entry(constant);
      for (PetscInt i = field; i < rows; i += fields) entry[i] = 1;
    }
    add_if_independent(space.modes, std::move(constant));
  }
  for (Vec vector : std::span(vectors, count)) {
    if (on_any_rank(matrix, Read(vector).size() != rows))
      fail(PETSC_ERR_ARG_SIZ, "The near-null space is not laid out over the ranks as the Jacobian is");
    OwnedVec mode = zeros_for(matrix);
    ok(VecCopy(vector, mode));
    add_if_independent(space.modes, std::move(mode));
  }
  if (space.modes.empty()) return near_null_space(matrix, nullptr);
  space.translations = space.fields;
  if (fields > 1) return space;

  const auto [least, most] = range_of(space.modes[0]);
  space.follows_fields = space.modes.size() == 1 && most - least <= negligible * std::abs(most);
  for (; space.translations < std::ssize(space.modes); ++space.translations) {
    const auto [low, high] = range_of(space.modes[space.translations]);
    if (std::min(-low, high) > negligible * (high - low)) break;
  }
  return space;
}

}  // namespace perpend::petsc
