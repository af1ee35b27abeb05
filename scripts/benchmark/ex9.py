"""PETSc's obstacle tutorial, run unchanged. Its answer is read back and judged here."""

import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import ONE_THREAD, Bench, Contender, Run, environment

TOLERANCE = 1e-9


def points_a_side(refinements: int) -> int:
    return (4 << refinements) + 1


def natural_residual(solution: Path, points: int) -> float:
    """Of the tutorial's problem: the five-point Laplacian on (-2, 2)², above a hemisphere with a skirt."""
    u = np.fromfile(solution, dtype=">f8", offset=8).reshape(points, points)
    axis = np.linspace(-2, 2, points)
    r2 = axis[:, None] ** 2 + axis**2
    rim = np.sqrt(1 - 0.9**2)
    obstacle = np.where(r2 <= 0.9, np.sqrt(1 - np.minimum(r2, 0.9)), rim - 0.9 / rim * (r2 - 0.9))
    known = 0.471519893402112 - 0.680259411891719 * np.log(np.maximum(r2, 1)) / 2
    f = 4 * (u - known)
    known[1:-1, 1:-1] = u[1:-1, 1:-1]
    f[1:-1, 1:-1] = 4 * u[1:-1, 1:-1] - known[:-2, 1:-1] - known[2:, 1:-1] - known[1:-1, :-2] - known[1:-1, 2:]
    return float(np.abs(np.minimum(u - obstacle, f)).max())


def last_number(pattern: str, text: str) -> float:
    return float(re.findall(pattern, text, re.MULTILINE)[-1])


def tutorial(bench: Bench, solver: str, name: str, refinements: int, options: str, ranks: int = 1) -> Contender:
    """The time is SNESSolve's in PETSc's log, the memory the largest rank's, and `value` the error that ex9 prints."""
    points = points_a_side(refinements)
    run = Run("ex9", points, solver, f"{name}, {ranks} ranks" if ranks > 1 else name, "failed", n=points**2)

    def measure(limit: float) -> Run:
        with tempfile.TemporaryDirectory() as folder:
            command = [
                *f"mpirun -n {ranks} --timeout {limit + 2:.0f} time --append --output=peaks --format=%M".split(),
                str(bench.program("ex9")),
                *["-snes_converged_reason", "-snes_view_solution", "binary:solution", "-log_view"],
                *options.split(),
            ]
            process = subprocess.run(command, cwd=folder, env=environment(ONE_THREAD), capture_output=True, text=True)
            if process.returncode != 0:
                print(*process.stderr.splitlines()[:2], sep="\n", file=sys.stderr)
                return run
            residual = natural_residual(Path(folder, "solution"), points)
            peak = 1024 * max(map(int, Path(folder, "peaks").read_text().split()))
        return replace(
            run,
            status="solved" if residual <= TOLERANCE else "unsolved",
            iterations=int(last_number(r"Nonlinear solve .* iterations (\d+)", process.stdout)),
            residual=residual,
            seconds=last_number(r"^SNESSolve +\d+ +\S+ +(\S+)", process.stdout),
            peak_bytes=peak,
            value=last_number(r"\|u-uexact\|_inf = (\S+)", process.stdout),
        )

    return measure
