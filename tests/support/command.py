"""Running the command, and judging its files with SciPy. CTest sets PERPEND to the program's path."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io

ROOT = Path(__file__).resolve().parents[2]
PERPEND = os.environ.get("PERPEND", str(ROOT / "build" / "perpend"))


def scratch_for_class(test_class):
    """A folder that lasts until the last of the class's tests has run."""
    scratch = tempfile.TemporaryDirectory()
    test_class.addClassCleanup(scratch.cleanup)
    return Path(scratch.name)


def read_vector(path):
    return np.loadtxt(path, skiprows=2, ndmin=1)


def read_folder(folder):
    """Returns M, q, lower and upper."""
    q = read_vector(folder / "q.mtx")
    lower = read_vector(folder / "lower.mtx") if (folder / "lower.mtx").exists() else np.zeros(len(q))
    upper = read_vector(folder / "upper.mtx") if (folder / "upper.mtx").exists() else np.full(len(q), np.inf)
    return scipy.io.mmread(str(folder / "M.mtx")).tocsr(), q, lower, upper


def natural_residual(folder, x):
    M, q, lower, upper = read_folder(folder)
    return np.abs(np.median([x - lower, M @ x + q, x - upper], axis=0)).max()


class CommandTest(unittest.TestCase):
    """Each test runs the command in a new, empty folder: self.here."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.here = Path(scratch.name)

    def perpend(self, *words, code=0, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": self.here, "timeout": 300} | options
        run = subprocess.run([PERPEND, *map(str, words)], text=True, **options)
        self.assertEqual(run.returncode, code, f"{words}: {run.stdout} {run.stderr}")
        return run

    def refused(self, *words, saying, **options):
        run = self.perpend(*words, code=2, **options)
        self.assertIn(saying, run.stderr)
        self.assertFalse(run.stdout)

    def generate(self, family, size):
        self.perpend("generate", family, "--size", size, "--output", family)
        return self.here / family

    def put(self, name, text):
        (self.here / name).write_text(text)
        return name
