"""The command on .nl files in the form that AMPL itself writes, whole and damaged."""

import json
import os
import random
import resource
import struct
import subprocess

import numpy as np
from support.command import PERPEND, CommandTest, read_vector

HEADER = "{}3 1 1 0\n 3 3 0 0 0\n {} 0 3 0 1 0\n 0 0\n {} 0 0\n 0 0 0 1\n 0 0 0 0 0\n 4 0\n 0 0\n 0 0 0 0 0\n"
SOLUTION = [2, -1, 4]
ROW_VALUES = [0, 0, -3]


def model(nonlinear=False, binary=False):
    """x0 >= 0 with 2 x0 (or x0 squared) - 4; x1 <= 5 with x0 + x1 - 1; 1 <= x2 <= 4 with x2 - 7."""
    first = [("o", 0), ("o", 5), ("v", 0), ("n", 2.0), ("n", -4.0)] if nonlinear else [("n", -4.0)]
    lines = [("C", 0), *first, ("C", 1), ("n", -1.0), ("C", 2), ("n", -7.0), ("x", 1), ("", 0, 1.0)]
    lines += [("r",), ("5", 1, 1), ("5", 2, 2), ("5", 3, 3), ("b",), ("2", 0.0), ("1", 5.0), ("0", 1.0, 4.0)]
    lines += [("k", 2), ("", 2), ("", 3), ("J", 0, 1), ("", 0, 0.0 if nonlinear else 2.0)]
    lines += [("J", 1, 2), ("", 0, 1.0), ("", 1, 1.0), ("J", 2, 1), ("", 2, 1.0)]

    def encode(key, *numbers):
        if binary:
            return key.encode() + b"".join(struct.pack("d" if isinstance(n, float) else "i", n) for n in numbers)
        return (key + " " * key.isdigit() + " ".join(map(str, numbers)) + "\n").encode()

    header = HEADER.format("b" if binary else "g", int(nonlinear), int(nonlinear))
    return header.encode() + b"".join(encode(*line) for line in lines)


class AmplTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.nl, self.sol = self.here / "model.nl", self.here / "model.sol"
        self.nl.write_bytes(model(nonlinear=True))

    def code(self, *words, **environment):
        self.perpend("model", "-AMPL", *words, env=os.environ | environment)
        return int(self.sol.read_text().split()[-1])

    def test_text_and_binary_files_with_constants_in_their_conditions(self):
        for nonlinear in (False, True):
            for binary in (False, True):
                self.nl.write_bytes(model(nonlinear, binary))
                self.assertEqual(self.code(), 0)
                words = self.sol.read_text().split("\n\nOptions\n")[1].split()
                self.assertEqual(words[:8], ["3", "1", "1", "0", "3", "3", "3", "3"])
                np.testing.assert_allclose([float(word) for word in words[8:14]], ROW_VALUES + SOLUTION, atol=1e-8)
                report = json.loads(self.perpend("solve", "model.nl", "--json", "--output", "x.mtx").stdout)
                self.assertEqual((report["status"], report["n"]), ("solved", 3))
                self.assertEqual(report["attempts"][0]["method"] == "josephy-newton", nonlinear)
                np.testing.assert_allclose(read_vector(self.here / "x.mtx"), SOLUTION, atol=1e-8)

    def test_solve_takes_a_start_and_reports_failure(self):
        self.perpend("solve", "model.nl", "--max-iterations", 0, code=1)
        self.perpend("solve", "model.nl", "--max-iterations", 0, "--x0", self.put("x0.txt", "2 -1 4"))
        self.refused("solve", "model.nl", "--lower", "x0.txt", saying="does not apply")
        self.refused("solve", "absent.nl", saying="cannot open absent.nl")

    def test_options(self):
        self.assertEqual(self.code(path_options="majiterlim = 0 nms no"), 400)
        self.assertIn("ignored: nms", self.sol.read_text())
        self.assertEqual(self.code(path_options="maj_ite_lim=0", perpend_options="max_iterations 50"), 0)
        self.assertEqual(self.code("max_iterations=50", perpend_options="max_iterations=0"), 0)
        self.assertEqual(self.code("convtol=100", "majiterlim=0", "multilevel.strength=0.5"), 0)
        self.assertEqual(self.code("timelim=1e-12"), 401)
        self.put("my path.opt", "* A comment.\nmajor_iteration_limit 0;\ncrash_method none\n")
        self.assertEqual(self.code(pathampl_options='optfile="my path.opt"'), 400)
        self.assertEqual(self.code("optfile=my path.opt"), 400)
        self.assertIn("iteration", self.perpend("model.nl", "-AMPL", "outlev=1").stderr)
        self.assertIn("convtol", self.perpend("-=").stdout)
        self.assertRegex(self.perpend("-v").stdout, r"\d+\.\d+\.\d+")
        for word, saying in [("colour=1", "unknown option"), ("tol", "needs a value"), ("tol=x", "takes a number")]:
            self.refused("model", "-AMPL", word, saying=saying)
        self.refused("-AMPL", saying="model is missing")

    def test_a_failed_write_keeps_the_old_solution(self):
        self.sol.write_text("old")
        run = self.perpend(
            "model", "-AMPL", code=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))
        )
        self.assertIn("cannot write", run.stderr)
        self.assertEqual(self.sol.read_text(), "old")
        self.assertEqual(sorted(self.here.iterdir()), [self.nl, self.sol])

    def test_malformed_files_are_refused(self):
        whole = model(nonlinear=True)
        cuts = [whole[:end] for end in range(len(whole)) if end == 0 or whole[end - 1] == ord("\n")]
        faults = [
            whole.replace(b" 3 3 0", b" 2000000000 3 0"),
            whole.replace(b"J2 1\n2 ", b"J2 1\n70000000 "),
            whole.replace(b"v0", b"v9"),
            whole.replace(b"5 2 2", b"5 2 1"),
            whole.replace(b"0 1.0 4.0", b"0 4.0 1.0"),
            whole.replace(b"v0", b"o16\n" * 2_000_000 + b"v0"),
            model(binary=True)[:-5],
            b"no model\n",
        ]
        for text in cuts + faults:
            self.nl.write_bytes(text)
            self.refused("model", "-AMPL", saying="perpend: ")
            self.assertFalse(self.sol.exists())

    def test_damage_never_crashes(self):
        chance = random.Random(1)
        for round_number in range(60):
            text = bytearray(model(nonlinear=True, binary=round_number % 2 == 1))
            text[chance.randrange(len(text))] = chance.choice(b"0123456789-onvCJ\n\xff")
            self.nl.write_bytes(text)
            run = subprocess.run([PERPEND, "solve", self.nl], capture_output=True, timeout=60)
            self.assertIn(run.returncode, (0, 1, 2), bytes(text))
