"""PETSc's minimal-surface tutorial, run unchanged. Its answer is read back and judged here."""

from pathlib import Path

import numpy as np
from measuring import Bench, Contender, Run
from on_ranks import on_ranks

FLOOR = 0.05


def natural_residual(solution: Path, points: int) -> float:
    """Of the area's gradient, on triangles over (-1/2, 1/2)², above a floor and with Enneper's surface on the edge."""
    axis = np.linspace(-0.5, 0.5, points + 2)
    x, y = np.meshgrid(axis, axis)
    # Enneper's surface has the height s² - t² over (s + st² - s³/3, -t - s²t + t³/3).
    s, t = x, -y
    for _ in range(100):
        s, t = x - s * t**2 + s**3 / 3, -y - s**2 * t + t**3 / 3
    u = s**2 - t**2
    u[1:-1, 1:-1] = np.fromfile(solution, dtype=">f8", offset=8).reshape(points, points)
    f = np.zeros_like(u)
    low, high = slice(None, -1), slice(1, None)
    for near, far in ((low, high), (high, low)):
        corner, beside, above = (near, near), (near, far), (far, near)
        across, up = u[beside] - u[corner], u[above] - u[corner]
        weight = 0.5 / np.sqrt(1 + (across**2 + up**2) * (points + 1) ** 2)
        f[beside] += weight * across
        f[above] += weight * up
        f[corner] -= weight * (across + up)
    return float(np.abs(np.minimum(u - FLOOR, f)[1:-1, 1:-1]).max())


def tutorial(bench: Bench, solver: str, name: str, refinements: int, options: str, ranks: int) -> Contender:
    points = (3 << refinements) + 1
    run = Run("ex58", points, solver, name, "failed", n=points**2)
    options = f"-da_refine {refinements} {options}"
    return on_ranks(bench.program("ex58"), options, ranks, run, lambda file, _: (natural_residual(file, points), 0))
