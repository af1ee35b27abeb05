"""Runs the measuring programs, a process a measurement, and keeps every figure for the CSV."""

import csv
import json
import math
import os
import signal
import statistics
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path

TIME_LIMIT = 120.0
# A peer's run that takes longer is made only once.
LONG_RUN = 20.0

MPI_SETTINGS = (Path(__file__).parent.parent / "local_mpi.env").read_text().splitlines()
LOCAL_MPI = dict(line.split("=", 1) for line in MPI_SETTINGS if not line.startswith("#"))
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_THREAD_LIMIT": "1"}


def environment(threads: dict[str, str]) -> dict[str, str]:
    ignored = ("OMP_", "GOMP_", "OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "PETSC_OPTIONS")
    return {name: value for name, value in os.environ.items() if not name.startswith(ignored)} | LOCAL_MPI | threads


@dataclass(frozen=True)
class Problem:
    family: str  # With size 0, a problem folder.
    size: int = 0
    tolerance: float = 1e-9

    def __str__(self) -> str:
        return f"{self.family} {self.size:,}" if self.size else Path(self.family).name


@dataclass(frozen=True)
class Setup:
    solver: str
    name: str
    program: str
    words: str
    threads: dict[str, str] = field(default_factory=lambda: ONE_THREAD)
    slack: float = 1  # The factor by which its residual may exceed the tolerance.


@dataclass(frozen=True)
class Run:
    family: str
    size: int
    solver: str
    setup: str
    status: str
    section: str = ""
    n: int = 0
    iterations: int = 0
    residual: float = math.inf
    seconds: float = math.inf
    peak_bytes: float = 0
    value: float = 0

    @property
    def solved(self) -> bool:
        return self.status == "solved"

    @property
    def time_to_solve(self) -> float:
        return self.seconds if self.solved else math.inf


# One measurement, under a time limit.
Contender = Callable[[float], Run]


def median_run(runs: Sequence[Run]) -> Run:
    """One wrong answer spoils them all."""
    if failures := [run for run in runs if not run.solved]:
        return failures[0]
    seconds = statistics.median(run.seconds for run in runs)
    return replace(runs[0], seconds=seconds, peak_bytes=max(run.peak_bytes for run in runs))


@dataclass
class Bench:
    build: Path
    repetitions: int
    small: bool
    folders: Path | None
    programs: Path | None
    baseline: Path | None
    section: str = ""
    runs: list[Run] = field(default_factory=list)

    def program(self, name: str) -> Path:
        path = self.build / "apps" / "benchmark" / name
        if not path.exists():
            sys.exit(f"{path} was not built: CMake did not find the peer that it needs")
        return path

    def command(self, name: str) -> list[Path]:
        if name != "measure_piqp":
            return [self.program(name)]
        return [self.build / "piqp" / "bin" / "python", Path(__file__).with_name(f"{name}.py"), self.build / "perpend"]

    def problem(self, family: str, size: int, tolerance: float = 1e-9) -> Problem:
        return Problem(family, max(size // 8, 4) if self.small else size, tolerance)

    def contender(self, problem: Problem, setup: Setup) -> Contender:
        def measure(limit: float) -> Run:
            arguments = [*self.command(setup.program), problem.family, problem.size, problem.tolerance, limit]
            command = [*map(str, arguments), *setup.words.split()]
            process = subprocess.run(command, env=environment(setup.threads), capture_output=True, text=True)
            run = Run(Path(problem.family).name, problem.size, setup.solver, setup.name, "failed")
            if process.returncode == -signal.SIGALRM:
                return replace(run, status="time_limit")
            if process.returncode != 0:
                print(*process.stderr.splitlines()[:2], sep="\n", file=sys.stderr)
                return run
            figures = json.loads(process.stdout.splitlines()[-1])
            figures |= {name: float(figures[name]) for name in ("residual", "value")}
            solved = figures["residual"] <= setup.slack * problem.tolerance
            return replace(run, status="solved" if solved else "unsolved", **figures)

        return measure

    def take(self, contender: Contender, limit: float = TIME_LIMIT, prefix: str = "") -> Run:
        run = replace(contender(limit), section=prefix + self.section)
        print(
            f"  {run.family} {run.size}, {run.solver} {run.setup}: {run.status}, {run.seconds:.3g} s", file=sys.stderr
        )
        self.runs.append(run)
        return run

    def fastest(self, contenders: Sequence[Contender]) -> Contender:
        """Tries each once, and stops any that falls behind the best so far."""
        best, best_seconds = contenders[0], math.inf
        for contender in contenders if len(contenders) > 1 else ():
            # The margin covers a first run's page faults.
            run = self.take(contender, min(best_seconds + 0.1, TIME_LIMIT / 4), prefix="trial ")
            if run.time_to_solve < best_seconds:
                best, best_seconds = contender, run.seconds
        return best

    def race(self, *contenders: Contender) -> list[Run]:
        """Each one's median. They take turns, so that a change in the machine's speed touches all alike."""
        taken: list[list[Run]] = [[] for _ in contenders]
        for _ in range(self.repetitions):
            for contender, runs in zip(contenders, taken, strict=True):
                if not runs or runs[-1].time_to_solve < LONG_RUN:
                    runs.append(self.take(contender))
        return [median_run(runs) for runs in taken]

    def compare(self, problem: Problem, *sides: Sequence[Setup]) -> list[Run]:
        """Races the fastest set-up of each side."""
        return self.race(*(self.fastest([self.contender(problem, setup) for setup in side]) for side in sides))

    def write_csv(self, path: Path) -> None:
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, [column.name for column in fields(Run)])
            writer.writeheader()
            writer.writerows(map(asdict, self.runs))
