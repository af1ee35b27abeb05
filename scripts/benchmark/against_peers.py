"""The sections that set Perpend beside other solvers."""

import math
from collections.abc import Sequence

import ex9
import setups
from measuring import Bench, Problem, Run, Setup
from setups import OURS
from tables import Report, digits, megabytes, ratio, time_of

Case = tuple[Problem, Sequence[Setup], float | None]


def products(run: Run) -> str:
    """The solve's time in products with its matrix, which depends less on the machine than seconds do."""
    return digits(run.seconds / run.value) if run.solved else "-"


def against_petsc(bench: Bench, report: Report, title: str, cases: Sequence[Case], unit: float = 1) -> None:
    time = "s" if unit == 1 else "ms"
    our_headings = (time, "steps", "MB", "matrix products", f"default options: {time}", "products")
    their_headings = ("fastest PETSc set-up", f"its {time}", "its steps", "its MB")
    report.table(title, "problem", "unknowns", *our_headings, *their_headings, "speed-up", "target")
    for problem, candidates, target in cases:
        ours, default, peer = bench.compare(problem, [OURS], [setups.DEFAULT], candidates)
        speedup = math.inf if ours.solved and peer.status in ("time_limit", "unsolved") else ratio(peer, ours)
        report.row(
            *(problem, f"{ours.n:,}", time_of(ours, unit), ours.iterations, megabytes(ours)),
            *(products(ours), time_of(default, unit), products(default)),
            *(peer.setup, time_of(peer, unit), peer.iterations, megabytes(peer)),
            *(digits(speedup), report.at_least(f"{problem} against PETSc", speedup, target) if target else "none"),
        )


def large(bench: Bench, report: Report) -> None:
    """the families at benchmark size, against the PETSc set-ups for which the targets were set"""
    cases: list[Case] = [
        (bench.problem("ball", 511), [setups.RSLS_HYPRE], 15),
        (bench.problem("two-sided", 511), [setups.TRON_ICC], 10),
        (bench.problem("torsion", 511), [setups.TRON_ICC], 10),
        (bench.problem("convection", 511), [setups.RSLS_HYPRE], 10),
        (bench.problem("ball3d", 100), [setups.GPCG], 2),
        (bench.problem("string", 100_000, 1e-12), [setups.GPCG], 100),
        (bench.problem("tridiagonal", 1_000_000), [setups.RSLS_LU], 5),
        (bench.problem("control", 255), [setups.RSLS_UMFPACK], 2),
        (bench.problem("trajectory", 20_000), [setups.RSLS_UMFPACK], 2),
        (bench.problem("signorini", 32), [setups.GPCG], 2),
    ]
    against_petsc(bench, report, "Large problems", cases)


def retuned(bench: Bench, report: Report) -> None:
    """the obstacle problems among them, against PETSc with looser inner solves, which can be faster still"""
    cases: list[Case] = [
        (bench.problem("ball", 511), [setups.TRON_LOOSE_HYPRE], None),
        (bench.problem("two-sided", 511), [setups.TRON_LOOSE_ICC], None),
        (bench.problem("torsion", 511), [setups.TRON_LOOSE_ICC], None),
        (bench.problem("convection", 511), [setups.RSLS_LOOSE_HYPRE], None),
    ]
    against_petsc(bench, report, "Large problems, against PETSc with looser inner solves", cases)


def irregular(bench: Bench, report: Report) -> None:
    """unstructured meshes, rough coefficients and mixed derivatives, against the fastest of several PETSc set-ups"""
    symmetric = (setups.TRON_LOOSE_HYPRE, setups.TRON_LOOSE_ICC, setups.RSLS_LOOSE_HYPRE, setups.GPCG)
    cases: list[Case] = [
        (bench.problem("mesh", 383), symmetric, 3),
        (bench.problem("rough", 383), symmetric, 3),
        (bench.problem("mixed", 383), (setups.RSLS_LOOSE_HYPRE, setups.RSLS_HYPRE, setups.RSLS_ILU), 5),
    ]
    against_petsc(bench, report, "Irregular problems", cases)


def small(bench: Bench, report: Report) -> None:
    """every plain family at about 1,000 and 10,000 unknowns, likewise"""
    square = (32, 100)
    families = [
        *(
            (name, square, setups.SYMMETRIC)
            for name in ("ball", "ball-shuffled", "mesh", "rough", "two-sided", "torsion")
        ),
        *((name, square, setups.NONSYMMETRIC) for name in ("convection", "mixed")),
        ("ball3d", (10, 21), setups.SYMMETRIC[:3]),
        ("signorini", (7, 14), setups.SYMMETRIC[:3]),
        ("string", (1000, 10_000), (setups.GPCG, setups.TRON_LOOSE_ICC, setups.RSLS_LU)),
        ("tridiagonal", (1000, 10_000), setups.BANDED),
        ("control", (19, 57), setups.INDEFINITE),
        ("trajectory", (200, 2000), setups.INDEFINITE),
    ]
    cases: list[Case] = [
        (Problem(family, size, 1e-12 if family == "string" else 1e-9), candidates, 1)
        for family, sizes, candidates in families
        for size in sizes[: 1 if bench.small else None]
    ]
    against_petsc(bench, report, "Small problems", cases, unit=1e-3)


def linear(bench: Bench, report: Report) -> None:
    """ball against one linear solve with its matrix, by hypre and by CHOLMOD"""
    problem = bench.problem("ball", 511)
    ours, *peers = bench.compare(problem, [OURS], [setups.LINEAR_HYPRE], [setups.LINEAR_CHOLMOD])
    headings = ("linear solver", "its s", "its MB", "our s", "our MB", "our cost in linear solves", "target")
    report.table(f"{problem} against one linear solve", *headings)
    for peer, limit in zip(peers, (2, 1), strict=True):
        cost = ratio(ours, peer)
        target = report.at_most(f"{problem} in solves by {peer.solver}", cost, limit)
        times = (time_of(peer), megabytes(peer), time_of(ours), megabytes(ours))
        report.row(f"{peer.solver}: {peer.setup}", *times, digits(cost), target)


def geometric(bench: Bench, report: Report) -> None:
    """ball against PETSc's tutorial ex9, with grid sequencing and geometric multigrid"""
    headings = ("grid", "our s", "our MB", "fastest ex9 set-up", "its s", "its MB", "speed-up", "target")
    report.table("ball against ex9 with its geometric hierarchy", *headings)
    # It can only stop on the residual's 2-norm, which is well above the largest entry.
    common = f"{setups.RSLS} -pc_type mg -snes_rtol 0 -snes_stol 0"
    ssor = "-ksp_type cg -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1"
    variants = {
        "Chebyshev": "-ksp_rtol 1e-3 -snes_atol 1e-9",
        "SSOR": f"{ssor} -ksp_rtol 1e-2 -snes_atol 1e-9",
        "SSOR, atol 1e-8": f"{ssor} -ksp_rtol 1e-3 -snes_atol 1e-8",
    }
    for level in (4, 5) if bench.small else (7, 8):
        options = f"{common} -snes_grid_sequence {level}"
        best = bench.fastest(
            [ex9.tutorial(bench, "PETSc", name, level, f"{options} {more}") for name, more in variants.items()]
        )
        points = ex9.points_a_side(level)
        ours, peer = bench.race(bench.contender(Problem("ball", points - 2), OURS), best)
        speedup = ratio(peer, ours)
        times = (time_of(ours), megabytes(ours), peer.setup, time_of(peer), megabytes(peer))
        report.row(f"{points}²", *times, digits(speedup), report.at_least(f"ball against ex9 at {points}²", speedup, 2))


def folders(bench: Bench, report: Report) -> None:
    """the problems in --folders, to 1e-8, against Siconos's Lemke"""
    loads = sorted(bench.folders.glob("*/q.mtx")) if bench.folders else []
    plain = [q.parent for q in loads if q.with_name("M.mtx").exists()]
    if bench.folders is None or not plain:
        print("\nNo --folders with LCPs were given, so the comparison with Siconos is left out.")
        return
    headings = ("problem", "unknowns", "our ms", "Siconos's ms", "speed-up", "target")
    report.table(f"The {bench.folders.name} problems against Siconos's Lemke", *headings)
    pairs = []
    for folder in plain:
        problem = Problem(str(folder), tolerance=1e-8)
        ours, peer = bench.compare(problem, [OURS], [setups.LEMKE])
        report.row(problem, f"{ours.n:,}", time_of(ours, 1e-3), time_of(peer, 1e-3), digits(ratio(peer, ours)), "")
        if peer.solved:
            pairs.append((ours.time_to_solve, peer.seconds))
    our_total, their_total = (sum(pair[side] for pair in pairs) for side in (0, 1))
    speedup = their_total / our_total if pairs else math.nan
    target = report.at_least(f"{bench.folders.name} against Siconos", speedup, 1)
    totals = (digits(1e3 * our_total), digits(1e3 * their_total), digits(speedup))
    report.row(f"the {len(pairs)} that Siconos solves", "", *totals, target)
