"""The sections on the PETSc plug-in, which is loaded into programs that know nothing of it."""

import math
from pathlib import Path

import ex9
import ex58
import setups
from measuring import Bench, Contender, Run
from on_ranks import TOLERANCE, last_number, on_ranks
from tables import Report, digits, megabytes, ratio, time_of

STOP = f"-snes_rtol 0 -snes_stol 0 -snes_atol {TOLERANCE} -snes_max_it 1000"
# In PETSc 3.18 GAMG fails when the size of its system changes, unless a wrapper makes it anew. Gauss-Seidel and loose
# solves take two fifths off the time of its defaults.
GAMG = (
    "-ksp_type preonly -pc_type ksp -ksp_ksp_type cg -ksp_ksp_rtol 1e-2 -ksp_pc_type gamg "
    "-ksp_mg_levels_ksp_type richardson -ksp_mg_levels_ksp_max_it 1 -ksp_mg_levels_pc_type sor"
)
HEADINGS = ("solver", "ranks", "s", "steps", "MB a rank", "ratio", "target")


def plug_in_options(bench: Bench) -> str:
    return f"{STOP} -dll_append {bench.build / 'libperpend_petsc.so'} -snes_type perpend"


def with_plug_in(bench: Bench, level: int, rank_count: int) -> Contender:
    options = f"-da_refine {level} {plug_in_options(bench)}"
    return ex9.tutorial(bench, "Perpend", "plug-in", level, options, rank_count)


def with_more_time(contender: Contender) -> Contender:
    """For a peer that comes near the usual limit on a slow machine."""
    return lambda limit: contender(3 * limit)


def add_row(report: Report, name: str, rank_count: int, run: Run, remark: str = "", target: str = "") -> None:
    report.row(name, rank_count, time_of(run), run.iterations, megabytes(run), remark, target)


def add_rival(report: Report, name: str, peer: Run, ours: Run, least_lead: float) -> None:
    lead = ratio(peer, ours)
    target = report.at_least(f"the plug-in against PETSc in {peer.family}", lead, least_lead)
    add_row(report, name, 2, peer, f"{digits(lead)} times the time below", target)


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
    one, two, peer = bench.race(with_plug_in(bench, level, 1), with_plug_in(bench, level, 2), with_more_time(rival))
    speedup = ratio(one, two)
    share = two.peak_bytes / one.peak_bytes if one.solved and two.solved else math.nan
    report.table(f"ex9 at {peer.size}²", *HEADINGS)
    add_rival(report, "vinewtonrsls + hypre", peer, two, 4)
    target = report.at_least("the plug-in on two ranks", speedup, 1.4)
    add_row(report, "perpend", 2, two, f"{digits(speedup)} times as fast as on one", target)
    target = report.at_most("the plug-in's memory a rank", share, 0.65)
    add_row(report, "perpend", 1, one, f"two ranks have {digits(share)} of its memory each", target)


def surface(bench: Bench, report: Report) -> None:
    """the plug-in on the nonlinear tutorial ex58, on two ranks, against vinewtonrsls with hypre"""
    level = 4 if bench.small else 6
    options = f"{STOP} -snes_type vinewtonrsls -pc_type hypre"
    rivals = [
        ex58.tutorial(bench, "PETSc", f"rsls + hypre {more}".strip(), level, f"{options} {more}", ranks=2)
        for more in ("", "-ksp_type cg -ksp_rtol 1e-2")
    ]
    plug_in = ex58.tutorial(bench, "Perpend", "plug-in", level, plug_in_options(bench), ranks=2)
    ours, peer = bench.race(plug_in, bench.fastest(rivals))
    report.table(f"ex58 at {peer.size}²", *HEADINGS)
    add_rival(report, "vinewtonrsls + hypre", peer, ours, 1)
    add_row(report, "perpend", 2, ours)


def elasticity(bench: Bench, report: Report) -> None:
    """the plug-in on a cube in contact, on two ranks, against vinewtonrsls with GAMG"""
    cells = 10 if bench.small else 46

    def judge(_: Path, output: str) -> tuple[float, float]:
        return last_number(r"^natural residual (\S+)", output), 0

    def cube(solver: str, name: str, options: str) -> Contender:
        run = Run("signorini", cells, solver, name, "failed", n=3 * cells * (cells + 1) ** 2)
        return on_ranks(bench.program("signorini_on_ranks"), f"-size {cells} {options}", 2, run, judge)

    plug_in = cube("Perpend", "plug-in", plug_in_options(bench))
    rival = cube("PETSc", "rsls + GAMG", f"{STOP} {setups.RSLS} {GAMG}")
    ours, peer = bench.race(plug_in, with_more_time(rival))
    report.table(f"signorini with {peer.n:,} unknowns", *HEADINGS)
    add_rival(report, "vinewtonrsls + GAMG", peer, ours, 3)
    add_row(report, "perpend", 2, ours)
