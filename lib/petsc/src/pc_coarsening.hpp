// Interpolations from one of PETSc's algebraic multigrid preconditioners.
#pragma once

#include <string>
#include <vector>

#include "near_null_space.hpp"
#include "transfer.hpp"

namespace perpend::petsc {

/// `type` is hypre or gamg, and takes its options under `prefix`. From the finest level down; empty if the matrix does
/// not coarsen.
std::vector<Interpolation> interpolations_from_pc(Mat aij, const Flags& uncoupled, const NearNullSpace& space,
                                                  const std::string& type, const std::string& prefix);

}  // namespace perpend::petsc
