// A forecast of the default verdict from a level's own rows, for a fraction of its cost. It tells a step how far to
// solve, and spares the whole test where that must fail.
#pragma once

#include "base/flags.hpp"
#include "linear/multigrid/level_matrix.hpp"
#include "methods/multilevel/level_problem.hpp"

namespace perpend {

/// The largest factor by which a row that presses on no bound exceeds the backward error that passes, with the highest
/// floor that it could be given. f is Ax + q.
double row_excess(const LevelMatrix& matrix, const LevelProblem& problem, const double* f, const Flags& pressing,
                  const Team& team);

}  // namespace perpend
