"""How each solver is set up."""

from measuring import ONE_THREAD, Setup


def perpend(name: str, words: str, threads: dict[str, str] = ONE_THREAD) -> Setup:
    return Setup("Perpend", name, "measure_perpend", words, threads)


def horizon(start: str, state_bound: float) -> Setup:
    return perpend(f"{start}, states within {state_bound}", f"horizon {start} {state_bound}")


def petsc(name: str, words: str) -> Setup:
    return Setup("PETSc", name, "measure_petsc", words)


OURS = perpend("auto", "solve")
# Its test is free of units, and so need not meet the tolerance.
DEFAULT = Setup("Perpend without a tolerance", "default options", "measure_perpend", "default", slack=1000)
WARM = perpend("warm", "warm")
QP = perpend("Qp", "qp")
HINTED_QP = perpend("Qp with hints", "hinted")
LOAD_STEP = perpend("load step", "step")
INACTIVE_ROW = perpend("one inactive row", "row")
PUT = perpend("Solver", "put")

RSLS = "-snes_type vinewtonrsls -snes_linesearch_type basic -snes_vi_zero_tolerance 1e-12"
HYPRE = "-ksp_type gmres -pc_type hypre -ksp_rtol 1e-4"
DIRECT = f"snes {RSLS} -ksp_type preonly"

RSLS_HYPRE = petsc("rsls + hypre", f"snes {RSLS} {HYPRE}")
RSLS_LOOSE_HYPRE = petsc("rsls + hypre, rtol 0.01", f"snes {RSLS} -ksp_type gmres -pc_type hypre -ksp_rtol 1e-2")
RSLS_ILU = petsc("rsls + ILU", f"snes {RSLS} -ksp_type bcgs -pc_type ilu -ksp_rtol 1e-2")
RSLS_ICC = petsc("rsls + ICC", f"snes {RSLS} -ksp_type cg -pc_type icc -ksp_rtol 1e-2")
RSLS_LU = petsc("rsls + LU", f"{DIRECT} -pc_type lu -pc_factor_mat_ordering_type natural")
RSLS_ORDERED_LU = petsc("rsls + ordered LU", f"{DIRECT} -pc_type lu -pc_factor_mat_ordering_type amd")
RSLS_UMFPACK = petsc("rsls + UMFPACK", f"{DIRECT} -pc_type lu -pc_factor_mat_solver_type umfpack")
RSLS_KLU = petsc("rsls + KLU", f"{DIRECT} -pc_type lu -pc_factor_mat_solver_type klu")
TRON_ICC = petsc("TRON + ICC", "tao -tao_type tron -pc_type icc")
TRON_LOOSE_ICC = petsc("TRON + ICC, rtol 0.01", "tao -tao_type tron -pc_type icc -ksp_rtol 1e-2")
TRON_LOOSE_HYPRE = petsc("TRON + hypre, rtol 0.01", "tao -tao_type tron -pc_type hypre -ksp_rtol 1e-2")
GPCG = petsc("GPCG", "tao -tao_type gpcg")

# The set-ups worth trying on each kind of matrix, the likeliest first.
SYMMETRIC = (TRON_LOOSE_ICC, GPCG, RSLS_ICC, TRON_ICC, TRON_LOOSE_HYPRE, RSLS_ORDERED_LU)
NONSYMMETRIC = (RSLS_ILU, RSLS_LOOSE_HYPRE, RSLS_ORDERED_LU)
BANDED = (RSLS_LU, RSLS_ILU)
INDEFINITE = (RSLS_UMFPACK, RSLS_KLU)

# Linear solves with no bounds. GMRES stops on the preconditioned residual, which is not the one that is checked.
LINEAR_HYPRE = Setup("hypre", "GMRES + BoomerAMG", "measure_petsc", "ksp -ksp_type gmres -pc_type hypre", slack=1000)
LINEAR_CHOLMOD = Setup("CHOLMOD", "analyse, factor, solve", "measure_perpend", "cholmod")
LINEAR_DGTSV = Setup("LAPACK", "dgtsv", "measure_perpend", "dgtsv")

LEMKE = Setup("Siconos", "Lemke", "measure_siconos", "")
# An interior point never reaches the bounds, so it is excused three digits.
PIQP = Setup("PIQP", "sparse", "measure_piqp", "", slack=1000)
