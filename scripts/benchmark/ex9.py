"""PETSc's obstacle tutorial, run unchanged. Its answer is read back and judged here."""

from pathlib import Path

import numpy as np
from measuring import Bench, Contender, Run
from on_ranks import last_number, on_ranks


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


def tutorial(bench: Bench, solver: str, name: str, refinements: int, options: str, ranks: int = 1) -> Contender:
    """`value` is the error that ex9 prints."""
    points = points_a_side(refinements)

    def judge(solution: Path, output: str) -> tuple[float, float]:
        return natural_residual(solution, points), last_number(r"\|u-uexact\|_inf = (\S+)", output)

    run = Run("ex9", points, solver, name, "failed", n=points**2)
    return on_ranks(bench.program("ex9"), options, ranks, run, judge)
