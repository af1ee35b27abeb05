// What a SNES of our type keeps, and its main loop.
#pragma once

#include <array>

#include "multilevel_steps.hpp"

namespace perpend::petsc {

struct SnesData {
  /// SNESVIGetInactiveSet and SNESVISetRedundancyCheck take any SNES's data for vinewtonrsls's, and reach this far.
  std::array<void*, 8> foreign{};
  MultilevelSettings settings;
  LinearModel model;
  PetscBool monitors_bounds = PETSC_FALSE;

  // Of the last solve.
  PetscInt multilevel_steps = 0;
  const char* why_newton = nullptr;
};

void solve(SNES snes, SnesData& data);

}  // namespace perpend::petsc
