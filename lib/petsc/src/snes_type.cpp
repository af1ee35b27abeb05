// The operations of the SNES type, and its registration.
#include <perpend/petsc.h>
#include <petsc/private/snesimpl.h>
#include <petscdm.h>

#include "solve.hpp"

namespace perpend::petsc {
namespace {

SnesData& data_of(SNES snes) { return *static_cast<SnesData*>(snes->data); }

/// As PETSc's own solvers for bounds do: given vectors come first, then the callback, then the DM's bounds.
void find_bounds(SNES snes) {
  if (snes->usersetbounds == PETSC_TRUE) return;
  Vec f = nullptr;
  ok(SNESGetFunction(snes, &f, nullptr, nullptr));
  for (const auto& [bound, none] : {std::pair(&snes->xl, PETSC_NINFINITY), std::pair(&snes->xu, PETSC_INFINITY)}) {
    if (*bound) continue;
    ok(VecDuplicate(f, bound));
    ok(VecSet(*bound, none));
  }
  PetscBool dm_has_bounds = PETSC_FALSE;
  DM dm = nullptr;
  ok(SNESGetDM(snes, &dm));
  ok(DMHasVariableBounds(dm, &dm_has_bounds));
  if (snes->ops->computevariablebounds)
    ok(snes->ops->computevariablebounds(snes, snes->xl, snes->xu));
  else if (dm_has_bounds == PETSC_TRUE)
    ok(DMComputeVariableBounds(dm, snes->xl, snes->xu));
}

PetscErrorCode set_up(SNES snes) {
  return guarded([&] {
    ok(SNESSetUpMatrices(snes));
    find_bounds(snes);
  });
}

PetscErrorCode solve_snes(SNES snes) {
  const PetscErrorCode code = guarded([&] { solve(snes, data_of(snes)); });
  if (code != 0) data_of(snes).model.clear();  // It may be half updated.
  return code;
}

// PETSc's macros for options need this name.
// NOLINTNEXTLINE(readability-identifier-naming)
PetscErrorCode set_from_options(SNES snes, OptionItems PetscOptionsObject) {
  SnesData& data = data_of(snes);
  MultilevelSettings& settings = data.settings;
  PetscOptionsHeadBegin(PetscOptionsObject, "Perpend options");
  PetscCall(PetscOptionsBool("-snes_perpend_multilevel", "Take multilevel steps, not only Newton steps on the KSP",
                             nullptr, settings.enabled, &settings.enabled, nullptr));
  PetscCall(PetscOptionsBoundedInt("-snes_perpend_coarse_steps", "Steps on each level of a coarse pass", nullptr,
                                   settings.coarse_steps, &settings.coarse_steps, nullptr, 0));
  PetscCall(PetscOptionsBoundedInt("-snes_perpend_krylov_iterations", "The most V-cycles in a multilevel step", nullptr,
                                   settings.krylov_iterations, &settings.krylov_iterations, nullptr, 1));
  PetscCall(PetscOptionsBool("-snes_perpend_lean", "Skip the largest coarse level, for less memory and more cycles",
                             nullptr, settings.lean, &settings.lean, nullptr));
  PetscCall(PetscOptionsBool("-snes_vi_monitor", "Print the natural residual and the numbers of active bounds", nullptr,
                             data.monitors_bounds, &data.monitors_bounds, nullptr));
  PetscOptionsHeadEnd();
  return {};
}

PetscErrorCode view(SNES snes, PetscViewer viewer) {
  return guarded([&] {
    PetscBool is_text = PETSC_FALSE;
    ok(PetscObjectTypeCompare(as_object(viewer), PETSCVIEWERASCII, &is_text));
    if (is_text == PETSC_FALSE) return;
    const SnesData& data = data_of(snes);
    ok(PetscViewerASCIIPrintf(viewer, "  multilevel steps=%" PetscInt_FMT ", unknowns by level: %s\n",
                              data.multilevel_steps, data.model.describe().c_str()));
    if (!data.why_newton) return;
    PetscInt steps = 0;
    ok(SNESGetIterationNumber(snes, &steps));
    ok(PetscViewerASCIIPrintf(viewer, "  Newton steps on the KSP=%" PetscInt_FMT ", since %s\n",
                              steps - data.multilevel_steps, data.why_newton));
  });
}

PetscErrorCode reset(SNES snes) {
  data_of(snes).model.clear();
  PetscCall(VecDestroy(&snes->xl));
  PetscCall(VecDestroy(&snes->xu));
  snes->usersetbounds = PETSC_FALSE;
  return {};
}

/// Also called when the type is changed. The bounds then stay, but our reset must not: SNESSetType leaves it in place.
PetscErrorCode destroy(SNES snes) {
  delete static_cast<SnesData*>(std::exchange(snes->data, nullptr));
  snes->ops->reset = nullptr;
  return {};
}

PetscErrorCode create(SNES snes) {
  snes->ops->setup = set_up;
  snes->ops->solve = solve_snes;
  snes->ops->setfromoptions = set_from_options;
  snes->ops->view = view;
  snes->ops->reset = reset;
  snes->ops->destroy = destroy;
  snes->ops->load = nullptr;
  snes->usesksp = PETSC_TRUE;
  snes->usesnpc = PETSC_FALSE;
  snes->alwayscomputesfinalresidual = PETSC_TRUE;
  snes->data = nullptr;
  return guarded([&] { snes->data = new SnesData; });
}

}  // namespace
}  // namespace perpend::petsc

// PETSC_EXTERN exports nothing where PETSc hides nothing.
[[gnu::visibility("default")]] PetscErrorCode perpend_petsc_register() {
  return SNESRegister(SNESPERPEND, perpend::petsc::create);
}

/// What -dll_append libperpend_petsc.so calls.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] PetscErrorCode PetscDLLibraryRegister_perpend_petsc() {
  return perpend_petsc_register();
}
