"""The sections on the PETSc plug-in, which runs inside PETSc's unchanged tutorial ex9."""

import math

import ex9
import setups
from measuring import Bench, Contender
from tables import Report, digits, megabytes, ratio, time_of

FASTER_PRODUCTS = "-mat_product_algorithm nonscalable"
STOP = f"-snes_rtol 0 -snes_stol 0 -snes_atol {ex9.TOLERANCE} -snes_max_it 1000"


def with_plug_in(bench: Bench, level: int, rank_count: int, more: str = "") -> Contender:
    options = f"-da_refine {level} {STOP} -dll_append {bench.build / 'libperpend_petsc.so'} -snes_type perpend"
    return ex9.tutorial(bench, "Perpend", f"plug-in {more}".strip(), level, f"{options} {more}", rank_count)


def ranks(bench: Bench, report: Report) -> None:
    """the plug-in's steps and error in ex9, by grid and number of ranks"""
    headings = ("grid", "steps on 1 rank", "on 2", "on 4", "largest error", "that of vinewtonrsls", "target")
    report.table("The plug-in's steps in ex9", *headings)
    steps: list[float] = []
    for level in (3, 4) if bench.small else (5, 6, 7, 8):
        runs = [bench.take(with_plug_in(bench, level, rank_count)) for rank_count in (1, 2, 4)]
        # Grid sequencing is only a quick way to the same discrete solution.
        options = f"{setups.RSLS} {STOP} -snes_grid_sequence {level} -pc_type mg"
        peer = bench.take(ex9.tutorial(bench, "PETSc", "rsls with grid sequencing", level, options))
        steps += [run.iterations if run.solved else math.inf for run in runs]
        errors = ", ".join(dict.fromkeys(f"{run.value:.3e}" for run in runs))
        same = peer.solved and all(run.solved and run.value == peer.value for run in runs)
        target = report.target(f"the plug-in's error at {peer.size}²", "the same", same)
        report.row(f"{peer.size}²", *steps[-3:], errors, f"{peer.value:.3e}", target)
    spread = max(steps) - min(steps)
    report.row(
        f"most less fewest steps: {spread}", *[""] * 5, report.at_most("the plug-in's growth in steps", spread, 3)
    )


def distributed(bench: Bench, report: Report) -> None:
    """the plug-in's time and memory in ex9 on two ranks, against vinewtonrsls with hypre and against one rank"""
    level = 5 if bench.small else 8
    options = f"-da_refine {level} {STOP} {setups.RSLS} -ksp_type cg -pc_type hypre -ksp_rtol 0.1"
    rival = ex9.tutorial(bench, "PETSc", "rsls + hypre", level, options, ranks=2)
    roomy = with_plug_in(bench, level, 2, FASTER_PRODUCTS)
    one, two, faster, peer = bench.race(with_plug_in(bench, level, 1), with_plug_in(bench, level, 2), roomy, rival)
    speedup = ratio(peer, two)
    share = two.peak_bytes / one.peak_bytes if one.solved and two.solved else math.nan
    report.table(f"ex9 at {peer.size}²", "solver", "ranks", "s", "steps", "MB a rank", "ratio", "target")
    speed = (f"{digits(speedup)} times the time below", report.at_least("the plug-in against PETSc", speedup, 4))
    memory = (f"{digits(share)} of the memory below", report.at_most("the plug-in's memory a rank", share, 0.65))
    for name, count, run, verdict in (
        ("vinewtonrsls + hypre", 2, peer, speed),
        ("perpend", 2, two, memory),
        ("perpend", 1, one, ("", "")),
        (f"perpend `{FASTER_PRODUCTS}`", 2, faster, ("", "")),
    ):
        report.row(name, count, time_of(run), run.iterations, megabytes(run), *verdict)
