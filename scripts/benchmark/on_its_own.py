"""The sections that set Perpend beside itself: growth, a sweep of sizes, threads and re-solves."""

import itertools
import math
import statistics
from collections.abc import Callable

import setups
from measuring import Bench, Problem
from setups import OURS
from tables import Report, digits, megabytes, ratio, time_of


def growth(bench: Bench, report: Report) -> None:
    """time and memory from ball 511 to 2047"""
    runs = bench.race(*(bench.contender(bench.problem("ball", size), OURS) for size in (511, 1023, 2047)))
    report.table("Growth", "problem", "unknowns", "s", "steps", "MB", "bytes an unknown", "target")
    for run in runs:
        problem = Problem(run.family, run.size)
        memory = run.peak_bytes / run.n if run.solved else math.nan
        target = report.at_most(f"{problem}: bytes an unknown", memory, 600)
        report.row(problem, f"{run.n:,}", time_of(run), run.iterations, megabytes(run), digits(memory), target)
    exponent = math.nan
    if all(run.solved for run in runs):
        sizes, times = [math.log(run.n) for run in runs], [math.log(run.seconds) for run in runs]
        exponent = statistics.linear_regression(sizes, times).slope
    report.row("fitted", "", f"n^{exponent:.2f}", "", "", "", report.at_most("the exponent of time", exponent, 1.1))


# Each family's size for about n unknowns.
SWEPT: dict[str, Callable[[float], float]] = {
    "ball": math.sqrt,
    "inclusions": lambda n: math.pow(n, 1 / 3),
    "network": lambda n: math.sqrt(n / 3),
    "economy": lambda n: n / 5,
}


def sweep(bench: Bench, report: Report) -> None:
    """default options from 100 to 30,000 unknowns: no size may take twice the time of the next larger one"""
    headings = ("sizes", "unknowns", "ms", "steps", "most time over the next size's", "at", "target")
    report.table("A sweep of sizes", "problem", *headings)
    steps = 3 if bench.small else 40
    for family, size_for in SWEPT.items():
        sizes = sorted({round(size_for(100 * 300 ** (step / steps))) for step in range(steps + 1)})
        runs = bench.race(*(bench.contender(Problem(family, size), setups.DEFAULT) for size in sizes))
        cliffs = [(ratio(run, larger), run.n) for run, larger in itertools.pairwise(runs)]
        cliff, place = max(cliffs) if all(run.solved for run in runs) else (math.nan, 0)
        first, last = runs[0], runs[-1]
        counts = [run.iterations for run in runs]
        report.row(
            family,
            len(sizes),
            f"{first.n:,} to {last.n:,}",
            f"{time_of(first, 1e-3)} to {time_of(last, 1e-3)}",
            f"{min(counts)} to {max(counts)}",
            digits(cliff),
            f"{place:,}",
            report.at_most(f"{family}: time over the next size's", cliff, 2),
        )


def threads(bench: Bench, report: Report) -> None:
    """two threads, and no thread settings at all, against one thread"""
    report.table("Threads", "problem", "set-up", "s", "s at one thread", "speed-up", "target")
    cases = [
        (bench.problem("ball", 1023), "two threads", "auto auto", 2, 1.5),
        (bench.problem("signorini", 32), "two threads", "auto auto", 2, 1.5),
        (bench.problem("ball", 1023), "default environment", "auto auto", 1, 0.8),
        (bench.problem("control", 255), "default environment", "auto auto", 1, 0.8),
        (bench.problem("ball", 191), "default environment, active-set on CHOLMOD", "active-set cholmod", 1, 0.8),
        (bench.problem("signorini", 16), "default environment, active-set on CHOLMOD", "active-set cholmod", 1, 0.8),
    ]
    for problem, name, choice, count, target in cases:
        one = setups.perpend(f"one thread, {choice}", f"solve {choice} 1")
        single, other = bench.compare(problem, [one], [setups.perpend(name, f"solve {choice} {count}", threads={})])
        speedup = ratio(single, other)
        times = (time_of(other), time_of(single), digits(speedup))
        report.row(problem, name, *times, report.at_least(f"{problem}, {name}", speedup, target))


def warm(bench: Bench, report: Report) -> None:
    """a re-solve after the obstacle moves by a cell"""
    report.table("The obstacle moves by a cell", "problem", "cold s", "warm s", "warm steps", "warm / cold", "target")
    for family, size in (("ball", 1023), ("torsion", 511), ("convection", 511), ("mesh", 383), ("rough", 383)):
        problem = bench.problem(family, size)
        cold, again = bench.compare(problem, [OURS], [setups.WARM])
        share = ratio(again, cold)
        target = report.at_most(f"{problem}, warm", share, 1 / 3)
        report.row(problem, time_of(cold), time_of(again), again.iterations, digits(share), target)


def put(bench: Bench, report: Report) -> None:
    """an American put on 2,000 nodes and 1,000 steps, against LAPACK's dgtsv"""
    ours, peer = bench.compare(Problem("put", 2000), [setups.PUT], [setups.LINEAR_DGTSV])
    headings = ("price", "target", "µs a step", "dgtsv's µs", "our cost in tridiagonal solves", "target")
    report.table("An American put on 2,000 nodes and 1,000 steps", *headings)
    price = report.target("the put's price", "6.090", f"{ours.value:.3f}" == "6.090")
    cost = ratio(ours, peer)
    times = (time_of(ours, 1e-6), time_of(peer, 1e-6), digits(cost))
    report.row(f"{ours.value:.4f}", price, *times, report.at_most("the put's step", cost, 3))
