"""`perpend papers`, as a user runs it."""

import re

from support.command import CommandTest


class Papers(CommandTest):
    def test_every_row_is_solved_and_those_that_differ_say_so(self):
        for experiment, count, least_matches in [("hybrid", 24, 23), ("sqp", 16, 12)]:
            text = self.perpend("papers", experiment).stdout
            rows = re.findall(r"^\w+ +\d+ +[01] +(\d+) +(\d+) +(\S+)  (.*)$", text, re.MULTILINE)
            self.assertEqual(len(rows), count)
            for printed, ours, residual, outcome in rows:
                self.assertLessEqual(float(residual), 1e-8)
                self.assertEqual(outcome, "solved" if printed == ours else "solved, DIFFERS")
            matches = sum(printed == ours for printed, ours, _, _ in rows)
            self.assertGreaterEqual(matches, least_matches)
            self.assertIn(f"{count} of {count} rows solved, {matches} in the printed", text)

    def test_the_plus_functions(self):
        text = self.perpend("papers", "smoothing").stdout
        rows = re.findall(r"^(?:kojshin|josephy) +\d+ +(\S+) +\S+ +\S+ +\S+$", text, re.MULTILINE)
        self.assertEqual(len(rows), 16)
        self.assertNotIn("-", rows)

    def test_the_sweep_of_the_regularized_method(self):
        text = self.perpend("papers", "regularized").stdout
        self.assertEqual(len(re.findall(r"\d+/19 \(", text)), 3 * 3 * 5)
        defaults = re.search(r"^ +5 +0\.1(?: +\S+ \S+){2} +(\d+)/", text, re.MULTILINE)
        self.assertGreaterEqual(int(defaults[1]), 17)

    def test_an_unknown_experiment_is_refused_before_any_runs(self):
        self.refused("papers", "hybrid", "newton", saying="no experiment 'newton'")
