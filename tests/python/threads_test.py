import os
import signal
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import perpend

from .planted import assert_solves_to, laplacian, plant


def endless_solver():
    """The active-set method frees one ring of the grid an iteration, so this takes hundreds of factorizations."""
    q = np.full(300**2, 1e-9)
    q[0] = -1e6
    return perpend.Solver(laplacian(300), q, method="active-set", linear_solver="umfpack", tol=0)


class ThreadsTest(unittest.TestCase):
    def test_another_thread_runs_during_a_solve_and_can_press_ctrl_c(self):
        solver = endless_solver()
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
        self.assertRaises(KeyboardInterrupt, solver.solve)
        # Only a solve that ran to its end leaves its point for the next to start from.
        residuals = []
        solver.update_options(max_iterations=0, callback=lambda progress: residuals.append(progress.residual))
        solver.solve()
        self.assertEqual(residuals, [1e6])

    def test_threads_take_turns_on_one_solver(self):
        M = laplacian(20)
        problems = [plant(M, seed) for seed in range(4)]
        solver = perpend.Solver(M, problems[0][0], -1, 1)

        def work(task):
            solver.update_q(problems[task % 4][0])
            solver.update_matrix(M)
            solver.update_options(callback=lambda progress: None)
            return solver.solve()

        with ThreadPoolExecutor(4) as pool:
            for result in pool.map(work, range(100)):
                self.assertLess(min(np.abs(result.x - x).max() for _, x in problems), 1e-7)

    def test_separate_solves_run_side_by_side(self):
        M = laplacian(20)
        meeting = threading.Barrier(3, timeout=60)

        def meet(progress):
            if progress.iteration == 0:
                meeting.wait()

        def work(seed):
            q, x = plant(M, seed)
            assert_solves_to(perpend.solve(M, q, -1, 1, method="active-set", callback=meet), x)

        with ThreadPoolExecutor(3) as pool:
            list(pool.map(work, range(3)))

    def test_the_interpreter_can_end_during_a_solve(self):
        script = """
import threading, time, perpend
from python.planted import laplacian, plant
M = laplacian(30)
q, _ = plant(M, 1)
def repeat(solver):
    while True:
        solver.solve(0)
for solver in (
    perpend.Solver(M, q, -1, 1, linear_solver="iterative"),
    perpend.Solver(M, q, -1, 1, linear_solver="iterative", callback=lambda progress: time.sleep(0.001)),
    perpend.Solver.mcp(lambda x: M @ x + q, q, linear_solver="iterative"),
):
    threading.Thread(target=repeat, args=[solver], daemon=True).start()
time.sleep(0.1)
"""
        run = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True, timeout=120)
        self.assertEqual((run.returncode, run.stderr), (0, ""))
