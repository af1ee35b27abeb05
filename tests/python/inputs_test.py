import inspect
import pickle
import re
import unittest

import numpy as np
from scipy import sparse

import perpend

from .planted import assert_solves_to, dominant, plant

M = dominant(12, 1)
Q, X = plant(M, 2)


class InputsTest(unittest.TestCase):
    def solves(self, matrix, q=Q, x=X):
        before = pickle.dumps((matrix, q))
        assert_solves_to(perpend.solve(matrix, q, -1, 1), x)
        self.assertEqual(pickle.dumps((matrix, q)), before)

    def refused(self, saying, *arguments, call=perpend.solve, **options):
        with self.subTest(saying), self.assertRaisesRegex(ValueError, re.escape(saying)):
            call(*arguments, **options)

    def test_the_signature(self):
        parameters = list(inspect.signature(perpend.solve).parameters.values())
        self.assertEqual([p.name for p in parameters[:7]], ["M", "q", "lower", "upper", "x0", "method", "tol"])
        self.assertEqual([p.default for p in parameters[2:7]], [None, None, None, "auto", None])

    def test_every_sparse_format_and_real_type(self):
        for layout in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil"):
            for kind in ("matrix", "array"):
                for dtype in (np.int8, np.int64, np.float32, np.float64, np.longdouble):
                    with self.subTest(layout=layout, kind=kind, dtype=dtype):
                        self.solves(getattr(sparse, f"{layout}_{kind}")(M.astype(dtype)))
        for dtype in (bool, np.uint8):
            self.solves(sparse.identity(2, dtype), [-0.5, 3], [0.5, -1])

    def test_dense_matrices_and_vectors_of_any_layout(self):
        strided = np.repeat(M, 2, axis=1)[:, ::2]
        for matrix in (M.tolist(), np.asfortranarray(M), M.astype(">f8"), M.astype(np.float16), strided):
            self.solves(matrix)
        frozen = np.frombuffer(b"\0" + Q.tobytes(), offset=1)
        for q in (list(Q), tuple(Q), Q[:, None], Q[None, :], Q[::-1].copy()[::-1], frozen, sparse.csc_matrix(Q).T):
            self.solves(M, q)
        self.solves(np.empty((0, 0)), [], [])

    def test_wide_unsorted_and_repeated_indices(self):
        for kind in (sparse.csr_matrix, sparse.csc_matrix):
            for dtype in (np.int32, np.int64):
                matrix = kind(M / 2)
                lines = np.split(np.arange(matrix.nnz), matrix.indptr[1:-1])
                order = np.concatenate([np.r_[line[::-1], line] for line in lines])
                matrix.data, matrix.indices = matrix.data[order], matrix.indices[order].astype(dtype)
                matrix.indptr = 2 * matrix.indptr.astype(dtype)
                self.solves(matrix)

    def test_duplicates_do_not_overflow_their_type(self):
        self.solves(sparse.coo_matrix((np.int8([100, 100]), ([0, 0], [0, 0]))), [-100], [0.5])

    def test_bounds(self):
        assert_solves_to(perpend.solve(np.eye(2), [1, -5]), [0, 5])
        assert_solves_to(perpend.solve(np.eye(2), [1, -5], -np.inf, [1e20, 2]), [-1, 2])

    def test_bad_arrays(self):
        eye = np.eye(2)
        self.refused("must be square", np.ones((2, 3)), [1, 1])
        self.refused("must be a matrix", [1, 2], [1, 1])
        self.refused("M is not an array", [[1, 2], [3]], [1, 1])
        self.refused("M must hold real numbers, not None", None, [1, 1])
        for make in (np.array, sparse.csr_matrix, sparse.coo_matrix):
            self.refused("M must hold real numbers, not complex128", make(1j * eye), [1, 1])
            self.refused("M(0, 1) is NaN", make(np.array([[1, np.nan], [0, 1]])), [1, 1])
        self.refused("32-bit", sparse.coo_matrix((2**40, 2**40)), [1])
        self.refused("q has 3 entries", eye, [1, 1, 1])
        self.refused("q must hold real numbers", eye, ["1", "2"])
        self.refused("q has the shape (2, 2)", np.eye(4), eye)
        self.refused("q[1] is infinite", eye, [1, np.inf])
        self.refused("lower has 0 entries", eye, [1, 1], [])
        self.refused("lower[1] = 3 exceeds", eye, [1, 1], [0, 3], 2)
        self.refused("x0[0] is NaN", eye, [1, 1], x0=np.nan)
        for sizes in ([1.5, 0.5], [2, 0], [2**32 + 1, 1], [1, np.nan]):
            self.refused("block_sizes[", eye, [1, 1], sizes, call=perpend.solve_vlcp)
        self.refused("no size", np.exp, call=perpend.solve_mcp)
        self.refused("function must be callable", eye, [1], call=perpend.solve_mcp)
        self.refused("what function returned has 1 entries", np.sum, [1, 1], call=perpend.solve_mcp)
        self.refused("not None", lambda x: None, [1, 1], call=perpend.solve_mcp)
        self.refused("is 3 by 3", np.exp, [1, 1], lambda x: np.eye(3), call=perpend.solve_mcp)

    def test_corrupt_indices(self):
        for name, values, saying in [
            ("indices", [0, 2], "indices[1] is 2"),
            ("indices", [0, 2**32], "indices[1] is 4294967296"),
            ("indices", [0], "1 indices, but 2 values"),
            ("indptr", [0, 9, 2], "starts[2] is 2"),
            ("indptr", [0, 1, 9], "starts[2] is 9"),
            ("indptr", [0, 2], "2 starts, not 3"),
        ]:
            matrix = sparse.identity(2, format="csr")
            setattr(matrix, name, np.array(values))
            self.refused(saying, matrix, [1, 1])

    def test_bad_options(self):
        for saying, options in {
            "active-set": {"method": "fastest"},
            "tolerance is -1": {"tol": -1},
            "tolerance is 'small'": {"tol": "small"},
            "max_iterations is '2.5'": {"max_iterations": 2.5},
            "threads": {"threads": 0},
            "cholmod": {"linear_solver": 3},
            "callback must be callable": {"callback": True},
            "multilevel.strength": {"parameters": {"multilevel.strenght": 0.5}},
            "mapping": {"parameters": [1]},
        }.items():
            self.refused(saying, M, Q, **options)
        with self.assertRaisesRegex(TypeError, "unknown option 'tolerance'; choose from .*tol"):
            perpend.solve(M, Q, tolerance=1)
