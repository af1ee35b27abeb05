"""The sections that time the command itself, each solve in a fresh process."""

import csv
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import setups
from measuring import ONE_THREAD, Bench, Contender, Problem, Run, environment
from tables import Report, digits, ratio, time_of

SIZES = {"ball": 1023, "two-sided": 511, "torsion": 511, "convection": 511, "ball3d": 100, "mesh": 383, "signorini": 32}


def scaling_run(command: Path, solver: str, problem: Problem, gives_tolerance: bool = True) -> Contender:
    """Any release's command will do. The verdict is its own."""
    failed = Run(problem.family, problem.size, solver, "command" if gives_tolerance else "command, default", "failed")

    def measure(limit: float) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "runs.csv")
            words = f"scaling {problem.family} --sizes {problem.size} --time-limit {limit}"
            words += f" --tol {problem.tolerance}" if gives_tolerance else ""
            arguments = [str(command), *words.split(), "--csv", str(table)]
            process = subprocess.run(arguments, env=environment(ONE_THREAD), capture_output=True, text=True)
            if process.returncode != 0:
                print(*process.stderr.splitlines()[:2], sep="\n", file=sys.stderr)
                return failed
            row = next(csv.DictReader(table.read_text().splitlines()))
        return replace(
            failed,
            status=row["status"],
            n=int(row["n"]),
            iterations=int(row["iterations"]),
            residual=float(row["residual"]),
            seconds=float(row["seconds"]),
            peak_bytes=float(row["peak_bytes"]),
        )

    return measure


def baseline(bench: Bench, report: Report) -> None:
    """the large families against the command in --baseline; the targets are for that of release 0.1"""
    if bench.baseline is None:
        print("\nNo --baseline was given, so the comparison with another build is left out.")
        return
    report.table("Beside the baseline", "problem", "options", "s", "steps", "its s", "its steps", "speed-up", "target")
    for family, size in SIZES.items():
        problem = bench.problem(family, size)
        for options, gives_tolerance in (("1e-9", True), ("default", False)):
            ours, theirs = bench.race(
                scaling_run(bench.build / "perpend", "Perpend", problem, gives_tolerance),
                scaling_run(bench.baseline, "baseline", problem, gives_tolerance),
            )
            speedup = ratio(theirs, ours)
            target = report.at_least(f"{problem}, {options}, against the baseline", speedup, 1.6)
            times = (time_of(ours), ours.iterations, time_of(theirs), theirs.iterations)
            report.row(problem, options, *times, digits(speedup), target)


def fresh(bench: Bench, report: Report) -> None:
    """tridiagonal, whose time is mostly that of fresh memory, against PETSc"""
    problem = bench.problem("tridiagonal", 1_000_000)
    report.table(f"{problem} in a fresh process", "options", "ms", "PETSc's ms", "speed-up", "target")
    given, default, peer = bench.race(
        scaling_run(bench.build / "perpend", "Perpend", problem),
        scaling_run(bench.build / "perpend", "Perpend", problem, gives_tolerance=False),
        bench.contender(problem, setups.RSLS_LU),
    )
    for options, ours in (("1e-9", given), ("default", default)):
        speedup = ratio(peer, ours)
        target = report.at_least(f"{problem}, {options}, in a fresh process", speedup, 5)
        report.row(options, time_of(ours, 1e-3), time_of(peer, 1e-3), digits(speedup), target)
