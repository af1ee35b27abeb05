import contextlib
import gc
import io
import pickle
import unittest
import weakref

import numpy as np
from scipy import sparse
from support.pages import code_blocks, promised_output

import perpend

from .planted import assert_solves_to, dominant, laplacian, plant

M = sparse.csr_matrix(dominant(30, 3))
Q, X = plant(M, 4)
CUBIC_Q = Q - X**3


def cubic(x):
    return M @ x + x**3 + CUBIC_Q


def cubic_slopes(x):
    return M + sparse.diags(3 * x**2)


class SolvingTest(unittest.TestCase):
    def test_the_result(self):
        seen = []
        result = perpend.solve(M, Q, -1, 1, None, "active-set", 1e-11, linear_solver="umfpack", callback=seen.append)
        assert_solves_to(pickle.loads(pickle.dumps(result)), X)
        np.testing.assert_allclose(result.f, M @ result.x + Q, atol=1e-12)
        self.assertEqual((result.status, result.method, result.certificate), ("solved", "active-set", None))
        self.assertEqual([progress.iteration for progress in seen], list(range(result.iterations + 1)))
        self.assertEqual(sum(attempt.iterations for attempt in result.attempts), result.iterations)
        self.assertEqual(perpend.solve(M, Q, -1, 1, X).iterations, 0)

    def test_unsolved_problems(self):
        for status, options in {
            "iteration_limit": {"max_iterations": 0.0},
            "time_limit": {"time_limit": 0},
            "interrupted": {"callback": lambda progress: np.False_},
        }.items():
            result = perpend.solve(M, Q, -1, 1, **options)
            self.assertEqual((result.status, bool(result)), (status, False))
        y = perpend.solve([[1, -1], [-1, 1]], [-1, -1]).certificate
        self.assertTrue(y[0] == y[1] > 0)

    def test_parameters_arrive(self):
        assert_solves_to(perpend.solve(M, Q, -1, 1, method="lemke", parameters={"lemke.branch": False}), X)
        with self.assertRaisesRegex(ValueError, "max_size"):
            perpend.solve(M, Q, -1, 1, method="lemke", parameters={"lemke.max_size": 5})

    def test_checks(self):
        wrong = X + 1e-3 * (np.arange(30) == np.argmin(X))
        self.assertTrue(perpend.check(M, Q, X, -1, 1))
        self.assertFalse(perpend.check(M, Q, wrong, -1, 1))
        self.assertTrue(perpend.check(M, Q, wrong, -1, 1, tol=0.1))
        self.assertTrue(perpend.check_mcp(cubic, X, -1, 1))
        self.assertFalse(perpend.check_mcp(cubic, wrong, -1, 1))
        self.assertTrue(perpend.check_vlcp([[1], [2]], [-1, -4], [2], [2]))
        self.assertEqual(perpend.check_vlcp([[1], [2]], [-1, -4], [2], [1]).residual, 2)
        self.assertTrue(perpend.check_jacobian(cubic, X / 2, cubic_slopes, -1, 1))
        self.assertFalse(perpend.check_jacobian(cubic, X / 2, lambda x: cubic_slopes(x).T, -1, 1))

    def test_nonlinear_problems(self):
        for given in (
            {},
            {"sparsity": M},
            {"jacobian": cubic_slopes},
            {"jacobian": lambda x: cubic_slopes(x).toarray()},
        ):
            assert_solves_to(perpend.solve_mcp(cubic, np.zeros(30), lower=-1, upper=1, **given), X)
        assert_solves_to(perpend.solve_mcp(lambda x: x**2 - 4, 1, lambda x: 2 * x), [2])

    def test_a_function_may_keep_and_change_its_argument(self):
        kept = []

        def function(x):
            kept.append(x)
            x -= 3
            return x

        assert_solves_to(perpend.solve_mcp(function, [1, 1]), [3, 3])
        np.testing.assert_array_equal(kept[0], [-2, -2])

    def test_exceptions_pass_through_and_the_solver_recovers(self):
        problem = KeyError("mine")
        for culprit in ("function", "jacobian", "callback"):
            functions = {"function": cubic, "jacobian": cubic_slopes, "callback": lambda progress: True}
            calls = []

            def faulty(argument, sound=functions[culprit], calls=calls):
                calls.append(1)
                if len(calls) == 2:
                    raise problem
                return sound(argument)

            solver = perpend.Solver.mcp(x0=np.zeros(30), lower=-1, upper=1, **functions | {culprit: faulty})
            with self.assertRaises(KeyError) as caught:
                solver.solve()
            self.assertIs(caught.exception, problem)
            assert_solves_to(solver.solve(), X)

    def test_a_solver_follows_updates(self):
        upper = np.ones(30)
        solver = perpend.Solver(M, Q, -5, upper, max_iterations=0)
        upper[:] = 9
        solver.update_bounds(-1)
        solver.update_options(tol=1e-10)
        self.assertEqual(solver.solve().status, "iteration_limit")
        solver.update_options(max_iterations=None)
        assert_solves_to(solver.solve(), X)
        for refused in (lambda: solver.update_bounds(2), lambda: solver.update_matrix(np.eye(2))):
            self.assertRaises(ValueError, refused)
        self.assertEqual(solver.solve().iterations, 0)

        other = dominant(30, 5)
        q, x = plant(other, 6)
        solver.update_matrix(other)
        solver.update_q(q)
        solver.update_bounds(upper=1)
        assert_solves_to(solver.solve(x0=0), x)
        solver.update_matrix(np.eye(30))
        solver.update_bounds(None, None)
        assert_solves_to(solver.solve(), np.maximum(-q, 0))

    def test_a_vertical_solver(self):
        solver = perpend.Solver.vlcp([[2, -1], [3, 1], [-1, 2]], [-1, -2, -1], [2, 1])
        assert_solves_to(solver.solve(), [1, 1])
        solver.update_q([-2, -4, -2])
        assert_solves_to(solver.solve(), [2, 2])

    def test_a_callback_may_not_use_its_solver_but_is_collected_with_it(self):
        def make():
            solver = perpend.Solver(M, Q, callback=lambda progress: solver.update_options(callback=None))
            self.assertRaisesRegex(ValueError, "own callbacks", solver.solve)
            return weakref.ref(solver)

        remains = make()
        gc.collect()
        self.assertIsNone(remains())

    def test_sensitivities_agree_with_finite_differences(self):
        grid = laplacian(8)
        grid_q, _ = plant(grid, 7)
        rows = sparse.csr_matrix(np.stack([M.toarray(), dominant(30, 9)], axis=1).reshape(60, 30))
        cases = {
            "symmetric": (64, 64, lambda dq, lower, upper: perpend.Solver(grid, grid_q + dq, lower, upper)),
            "unsymmetric": (30, 30, lambda dq, lower, upper: perpend.Solver(M, Q + dq, lower, upper)),
            "vertical": (60, 30, lambda dq, lower, _: perpend.Solver.vlcp(rows, np.repeat(Q, 2) + dq, 2, lower)),
            "nonlinear": (30, 30, lambda dq, *box: perpend.Solver.mcp(lambda x: cubic(x) + dq, X, cubic_slopes, *box)),
        }
        random = np.random.default_rng(8)
        for name, (count, n, make) in cases.items():
            with self.subTest(name):
                dq, dlower, dupper, weights = (random.normal(size=size) for size in (count, n, n, n))
                solvers = [make(h * dq, h * dlower - 1, h * dupper + 1) for h in (-1e-5, 0, 1e-5)]
                self.assertRaises(ValueError, solvers[1].adjoint, weights)
                for solver in solvers:
                    solver.update_options(tol=1e-13)
                behind, _, ahead = (solver.solve().x for solver in solvers)
                expected = (ahead - behind) / 2e-5

                along = solvers[1].derivative(dq, dlower, None if name == "vertical" else dupper)
                np.testing.assert_allclose(along.x, expected, atol=1e-6)
                gradient = solvers[1].adjoint(weights)
                total = (
                    gradient.q @ dq + gradient.lower @ dlower + (0 if name == "vertical" else gradient.upper @ dupper)
                )
                self.assertAlmostEqual(total, weights @ expected, delta=1e-5)
                self.assertFalse(along.degenerate or gradient.degenerate)

    def test_a_degenerate_solution_is_flagged(self):
        solver = perpend.Solver(np.eye(2), [0, -1])
        solver.solve()
        self.assertTrue(solver.derivative(q=1).degenerate)

    def test_the_documentation(self):
        code = "".join(code_blocks("python.md", "python") + code_blocks("control.md", "python"))
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(code, {})
        self.assertEqual(output.getvalue(), promised_output(code))
