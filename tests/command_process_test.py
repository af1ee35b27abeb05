"""The command among terminals, pipes, signals and limits."""

import fcntl
import json
import os
import pty
import re
import resource
import select
import signal
import subprocess
import sys
import time
import unittest
from pathlib import Path

from support.command import PERPEND, CommandTest, natural_residual, read_vector

linux_only = unittest.skipUnless(sys.platform == "linux", "needs Linux's /proc, /dev/full and memory limits")


def full_pipe():
    reading, writing = os.pipe()
    os.write(writing, bytes(fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ)))
    return reading, writing


def catches(process, number):
    mask = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
    return int(mask, 16) >> (number - 1) & 1


def limited(kind, amount):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (amount, amount))}


class Process(CommandTest):
    @linux_only
    def test_an_interrupt_returns_the_best_point(self):
        folder = self.generate("ball", 63)
        words = [PERPEND, "solve", folder, "--verbose", "--json", "--output", "x.mtx"]
        for request in (signal.SIGINT, signal.SIGTERM):
            # A full pipe holds the solve at its first line of progress until the signal has been sent.
            progress, blocked = full_pipe()
            with subprocess.Popen(words, cwd=self.here, stdout=subprocess.PIPE, stderr=blocked) as run:
                while run.poll() is None and not catches(run, request):
                    time.sleep(0.01)
                run.send_signal(request)
                os.close(blocked)
                while os.read(progress, 65536):
                    pass
                os.close(progress)
                report = json.loads(run.communicate()[0])
            self.assertEqual((run.returncode, report["status"]), (1, "interrupted"))
            self.assertAlmostEqual(report["residual"], natural_residual(folder, read_vector(self.here / "x.mtx")), 13)

    def test_a_terminal_gets_a_live_line_that_is_wiped(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.perpend("solve", self.generate("ball", 9), stderr=terminal)
        shown = b""
        while not shown.endswith(b" \r"):
            self.assertTrue(select.select([screen], [], [], 60)[0])
            shown += os.read(screen, 4096)
        self.assertRegex(shown, rb"\A(\r[\w-]+: iteration \d+, residual [^\n\r]+)+\r +\r\Z")

    def test_a_bad_output_path_is_noticed_before_the_solve(self):
        run = self.perpend("solve", self.generate("ball", 9), "--verbose", "--output", "absent/x.mtx", code=2)
        self.assertEqual(run.stderr, "perpend: absent/x.mtx: cannot write it: No such file or directory\n")

    def test_a_full_disk_keeps_the_old_output(self):
        words = ["solve", self.generate("ball", 31), "--output", self.put("x.mtx", "old")]
        self.refused(*words, saying="x.mtx: cannot write it", **limited(resource.RLIMIT_FSIZE, 1000))
        self.assertEqual((self.here / "x.mtx").read_text(), "old")
        self.assertEqual(sorted(path.name for path in self.here.iterdir()), ["ball", "x.mtx"])

    @linux_only
    def test_a_lost_report_is_an_error(self):
        with Path("/dev/full").open("w") as full:
            self.refused("solve", self.generate("ball", 3), "--json", stdout=full, saying="No space left")

    @linux_only
    def test_out_of_memory(self):
        if b"__asan_init" in Path(PERPEND).read_bytes():
            self.skipTest("AddressSanitizer cannot start under a memory limit")
        words = ["generate", "ball", "--size", 20_000, "--output", "big"]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        self.refused(*words, saying="out of memory", env=environment, **limited(resource.RLIMIT_AS, 2**31))
        self.assertFalse((self.here / "big").exists())

        # However tight the limit, the command ends by itself.
        words = [PERPEND, "solve", self.generate("ball", 40), "--method", "active-set", "--linear-solver", "umfpack"]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
        for megabytes in (100, 200, 300):
            options = limited(resource.RLIMIT_DATA, megabytes << 20)
            run = subprocess.run(words, capture_output=True, text=True, env=environment, timeout=60, **options)
            self.assertRegex(run.stdout + run.stderr, "^solved|out of memory")

    def test_pipes_in_and_out(self):
        run = self.perpend("solve", self.put("M", "2"), "/dev/stdin", "--output", "/dev/stdout", input="-1\n")
        self.assertEqual(run.stdout, "%%MatrixMarket matrix array real general\n1 1\n0.5\n")
        self.assertIn("solved", run.stderr)
        self.refused("solve", "M", "M", "--output", "/dev/stdout", "--json", saying="cannot share")
