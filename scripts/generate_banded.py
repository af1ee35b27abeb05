#!/usr/bin/env python3
"""Writes a problem folder with a banded matrix and a planted solution, which goes into solution.mtx.

Every number is a small multiple of a power of two, so the planted solution has a residual of exactly zero. It is the
only solution unless the class is singular-p0. A seed gives the same problem on every machine and Python version.
"""

import argparse
import math
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

Rows = list[dict[int, float]]


class Dice:
    """Draws only on random.random(), the one function whose sequence Python guarantees."""

    def __init__(self, seed: int) -> None:
        self.fraction = random.Random(seed).random

    def below(self, count: int) -> int:
        return int(self.fraction() * count)

    def positive(self) -> float:
        """A multiple of 1/64 from 1/8 to 1."""
        return (8 + self.below(57)) / 64

    def sign(self) -> int:
        return 2 * self.below(2) - 1

    def order(self, count: int) -> list[int]:
        return sorted(range(count), key=lambda _: self.fraction())


@dataclass(frozen=True)
class Band:
    size: int
    below: int
    above: int

    def neighbours(self, row: int) -> list[int]:
        return [j for j in range(max(row - self.below, 0), min(row + self.above + 1, self.size)) if j != row]


def laplacian(band: Band, dice: Dice) -> Rows:
    """Negative off the diagonal, with rows that sum to zero."""
    rows = [{j: -dice.positive() for j in band.neighbours(i)} for i in range(band.size)]
    for i, row in enumerate(rows):
        row[i] = abs(sum(row.values()))
    return rows


def m_matrix(band: Band, dice: Dice) -> Rows:
    rows = laplacian(band, dice)
    for i, row in enumerate(rows):
        row[i] += dice.positive() / 4
    return rows


def symmetric_definite(band: Band, dice: Dice) -> Rows:
    """B B' + I/8 for a lower triangular band B. It is seldom diagonally dominant."""
    rows: Rows = [{i: 1 / 8} for i in range(band.size)]
    for k in range(band.size):
        column = [(i, dice.sign() * dice.positive()) for i in range(k, min(k + band.below + 1, band.size))]
        for i, left in column:
            for j, right in column:
                rows[i][j] = rows[i].get(j, 0) + left * right
    return rows


def nonsymmetric_p(band: Band, dice: Dice) -> Rows:
    """Dominant rows of mixed signs, then scaled columns: the principal minors stay positive, but dominance goes."""
    scale = [2.0 ** (dice.below(5) - 2) for _ in range(band.size)]
    rows = m_matrix(band, dice)
    return [{j: a * scale[j] * (1 if i == j else dice.sign()) for j, a in row.items()} for i, row in enumerate(rows)]


def singular_p0(band: Band, dice: Dice) -> Rows:
    """S L S for a diagonal S of signs: it has the principal minors of the singular M-matrix L."""
    signs = [dice.sign() for _ in range(band.size)]
    return [{j: signs[i] * a * signs[j] for j, a in row.items()} for i, row in enumerate(laplacian(band, dice))]


CLASSES: dict[str, Callable[[Band, Dice], Rows]] = {
    "m-matrix": m_matrix,
    "symmetric-definite": symmetric_definite,
    "nonsymmetric-p": nonsymmetric_p,
    "singular-p0": singular_p0,
}


def plant(rows: Rows, dice: Dice, box: bool, active: float, degenerate: float) -> dict[str, list[float]]:
    """Chooses x and F(x) first, and then the q that makes them fit. Returns the vectors by their files' names."""
    n = len(rows)
    lower = [dice.sign() * dice.positive() if box else 0.0 for _ in range(n)]
    x = [bound + dice.positive() for bound in lower]
    upper = [value + dice.positive() if box else math.inf for value in x]
    f = [0.0] * n
    on_bound = dice.order(n)[: round(active * n)]
    for rank, i in enumerate(on_bound):
        side = dice.sign() if box else 1
        x[i] = lower[i] if side > 0 else upper[i]
        if rank >= round(degenerate * len(on_bound)):
            f[i] = side * dice.positive()
    q = [f[i] - sum(a * x[j] for j, a in row.items()) for i, row in enumerate(rows)]
    return {"q": q, "solution": x} | ({"lower": lower, "upper": upper} if box else {})


def matrix_lines(rows: Rows) -> Iterator[str]:
    yield f"%%MatrixMarket matrix coordinate real general\n{len(rows)} {len(rows)} {sum(map(len, rows))}\n"
    for i, row in enumerate(rows):
        yield from (f"{i + 1} {j + 1} {row[j]!r}\n" for j in sorted(row))


def vector_lines(values: list[float]) -> Iterator[str]:
    yield f"%%MatrixMarket matrix array real general\n{len(values)} 1\n"
    yield from (f"{value!r}\n" for value in values)


def write_folder(folder: Path, rows: Rows, vectors: dict[str, list[float]]) -> None:
    """Nothing in the folder changes until every file is written."""
    files = {"M": matrix_lines(rows)} | {name: vector_lines(values) for name, values in vectors.items()}
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
        for name, lines in files.items():
            with Path(scratch, name).open("w", encoding="ascii") as file:
                file.writelines(lines)
        for name in {"lower", "upper", "x0", "blocks"} - files.keys():
            (folder / f"{name}.mtx").unlink(missing_ok=True)
        for name in files:
            Path(scratch, name).replace(folder / f"{name}.mtx")


def count(text: str) -> int:
    if int(text) < 0:
        raise argparse.ArgumentTypeError(f"{text} is negative")
    return int(text)


def share(text: str) -> float:
    if not 0 <= float(text) <= 1:
        raise argparse.ArgumentTypeError(f"{text} is not between 0 and 1")
    return float(text)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--size", type=count, required=True, metavar="N", help="the number of unknowns")
    add("--output", type=Path, required=True, metavar="FOLDER", help="a problem that it holds is replaced")
    add("--class", dest="kind", choices=CLASSES, default="m-matrix", help="of the matrix (default: m-matrix)")
    add("--bandwidth", type=count, default=1, metavar="K", help="diagonals on each side of the main one (default: 1)")
    add("--lower-bandwidth", type=count, metavar="K", help="diagonals below it (default: --bandwidth)")
    add("--upper-bandwidth", type=count, metavar="K", help="diagonals above it (default: --bandwidth)")
    add("--box", action="store_true", help="random finite bounds on both sides, in place of x >= 0")
    add("--active", type=share, default=0.5, metavar="SHARE", help="of the unknowns, those on a bound (default: 0.5)")
    add("--degenerate", type=share, default=0, metavar="SHARE", help="of the active, those with F = 0 (default: 0)")
    add("--seed", type=count, default=0, help="(default: 0)")
    return parser


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    below, above = (options.bandwidth if k is None else k for k in (options.lower_bandwidth, options.upper_bandwidth))
    if options.kind == "symmetric-definite" and below != above:
        parser.error("a symmetric matrix needs equal lower and upper bandwidths")
    dice = Dice(options.seed)
    try:
        rows = CLASSES[options.kind](Band(options.size, below, above), dice)
        write_folder(options.output, rows, plant(rows, dice, options.box, options.active, options.degenerate))
    except OSError as error:
        parser.exit(2, f"{parser.prog}: cannot write {options.output}: {error.strerror}\n")
    except MemoryError:
        parser.exit(2, f"{parser.prog}: out of memory\n")
    print(f"{options.output}: n = {options.size}, nonzeros = {sum(map(len, rows))}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
