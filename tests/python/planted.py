"""Problems whose solutions are chosen first."""

import numpy as np
from scipy import sparse


def dominant(n, seed):
    """Unsymmetric, with small whole numbers, and strictly diagonally dominant."""
    random = np.random.default_rng(seed)
    M = random.integers(-2, 3, (n, n)) * (random.random((n, n)) < 4 / n)
    np.fill_diagonal(M, np.abs(M).sum(axis=1) + 1)
    return M


def laplacian(side):
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    return sparse.kronsum(line, line, format="csr")


def plant(M, seed):
    """Returns q and the solution, for the bounds -1 and 1."""
    random = np.random.default_rng(seed)
    side = random.integers(-1, 2, M.shape[0])
    x = np.where(side == 0, random.uniform(-0.9, 0.9, side.size), side)
    return -side * random.uniform(0.1, 1, side.size) - M @ x, x


def assert_solves_to(result, x):
    assert result.solved, result.message
    np.testing.assert_allclose(result.x, x, rtol=0, atol=1e-7)
