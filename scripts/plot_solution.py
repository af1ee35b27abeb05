#!/usr/bin/env python3
"""Draws a solution on a grid with its contact set and, from the log of `perpend solve --verbose`, its convergence.

It needs NumPy, SciPy and Matplotlib (Debian: python3-scipy, python3-matplotlib).
"""

import argparse
import itertools
import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

Values = NDArray[np.float64]
BOUNDS = {"lower": (0.0, "#d95f02"), "upper": (math.inf, "#7570b3")}  # The default, and the colour.
LOG_ROW = re.compile(r"^([a-z-]+) +(\d+) +\d+ +(\S+) +[\d.]+$", re.MULTILINE)


@dataclass(frozen=True)
class Step:
    method: str
    iteration: int
    residual: float


def read_values(path: Path) -> Values:
    try:
        stored = scipy.io.mmread(str(path))
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot read {path} as Matrix Market: {error}") from error
    return np.asarray(stored.toarray() if scipy.sparse.issparse(stored) else stored, dtype=float).ravel()


def read_bound(folder: Path, name: str, size: int) -> Values:
    path = folder / f"{name}.mtx"
    bound = read_values(path) if path.exists() else np.full(size, BOUNDS[name][0])
    if len(bound) != size:
        raise ValueError(f"{path} has {len(bound)} entries, but the solution has {size}")
    return bound


def read_log(path: Path) -> list[Step]:
    steps = [Step(method, int(count), float(size)) for method, count, size in LOG_ROW.findall(path.read_text())]
    if not steps:
        raise ValueError(f"{path} holds no iterations; make it with: perpend solve FOLDER --verbose 2> {path}")
    return steps


def grid_rows(size: int, given: int | None) -> int:
    if given is None:
        return math.isqrt(size) if math.isqrt(size) ** 2 == size else 1
    if given < 1 or size % given != 0:
        raise ValueError(f"{size} unknowns do not make {given} rows")
    return given


def draw_solution(figure: Figure, panels: int, x: Values, bounds: dict[str, Values], rows: int) -> None:
    axes = figure.add_subplot(1, panels, 1)
    axes.set_title(f"Solution, {len(x):,} unknowns")
    is_line = rows in (1, len(x))
    if is_line:
        axes.plot(x, color="#08519c")
    else:
        figure.colorbar(axes.contourf(x.reshape(rows, -1), levels=12, cmap="Blues"))
        axes.set_aspect("equal")
    patches = []
    for name, bound in bounds.items():
        touching, colour = x == bound, BOUNDS[name][1]
        if not touching.any():
            continue
        patches.append(Patch(color=colour, label=f"on the {name} bound: {touching.sum():,}"))
        if is_line:
            axes.plot(np.flatnonzero(touching), x[touching], ".", color=colour)
        else:
            axes.contourf(touching.reshape(rows, -1), levels=[0.5, 1.5], colors=[colour])
    if patches:
        axes.legend(handles=patches, loc="upper center", bbox_to_anchor=(0.5, -0.08), fontsize="small", frameon=False)


def draw_history(figure: Figure, steps: list[Step]) -> None:
    axes = figure.add_subplot(1, 2, 2)
    floor = min((step.residual for step in steps if step.residual > 0), default=1.0) / 10  # Stands in for zero.
    for method, group in itertools.groupby(steps, key=lambda step: step.method):
        run = list(group)
        axes.semilogy([step.iteration for step in run], [max(step.residual, floor) for step in run], "o-", label=method)
    axes.set(title="Convergence", xlabel="iteration", ylabel="natural residual")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the problem folder, for its bounds")
    parser.add_argument("solution", type=Path, help="what perpend solve wrote with --output")
    parser.add_argument("--log", type=Path, help="what it wrote on standard error with --verbose")
    parser.add_argument("--rows", type=int, help="of the grid (default: a square if the size allows, else a line)")
    parser.add_argument("--output", type=Path, required=True, help="a .png, .svg or .pdf file")
    arguments = parser.parse_args()
    try:
        if not arguments.folder.is_dir():
            raise ValueError(f"{arguments.folder} is not a folder")
        x = read_values(arguments.solution)
        bounds = {name: read_bound(arguments.folder, name, len(x)) for name in BOUNDS}
        panels = 2 if arguments.log else 1
        figure = Figure(figsize=(4.6 * panels, 4.1), layout="constrained")
        draw_solution(figure, panels, x, bounds, grid_rows(len(x), arguments.rows))
        if arguments.log:
            draw_history(figure, read_log(arguments.log))
        figure.savefig(arguments.output, dpi=90)
    except (OSError, ValueError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
