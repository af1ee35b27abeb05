"""Runs a PETSc program under mpirun, and reads its figures from PETSc's log."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from measuring import ONE_THREAD, Contender, Run, environment

TOLERANCE = 1e-9

# From a file with the solution and the program's output: the natural residual, and a value to record.
Judge = Callable[[Path, str], tuple[float, float]]


def last_number(pattern: str, text: str) -> float:
    return float(re.findall(pattern, text, re.MULTILINE)[-1])


def on_ranks(program: Path, options: str, ranks: int, failed: Run, judge: Judge) -> Contender:
    """The time is SNESSolve's, and the memory the largest rank's. `failed` names the run."""
    run = replace(failed, setup=f"{failed.setup}, {ranks} ranks") if ranks > 1 else failed

    def measure(limit: float) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            command = [
                *f"mpirun -n {ranks} --timeout {limit + 2:.0f} time --append --output=peaks --format=%M".split(),
                str(program),
                *["-snes_converged_reason", "-snes_view_solution", "binary:solution", "-log_view"],
                *options.split(),
            ]
            process = subprocess.run(command, cwd=folder, env=environment(ONE_THREAD), capture_output=True, text=True)
            if process.returncode != 0:
                print(*process.stderr.splitlines()[:2], sep="\n", file=sys.stderr)
                return run
            residual, value = judge(Path(folder, "solution"), process.stdout)
            peak = 1024 * max(map(int, Path(folder, "peaks").read_text().split()))
        return replace(
            run,
            status="solved" if residual <= TOLERANCE else "unsolved",
            iterations=int(last_number(r"Nonlinear solve .* iterations (\d+)", process.stdout)),
            residual=residual,
            seconds=last_number(r"^SNESSolve +\d+ +\S+ +(\S+)", process.stdout),
            peak_bytes=peak,
            value=value,
        )

    return measure
