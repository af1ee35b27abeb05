"""Real Pyomo drives the command as it would PATH. Answers are judged against known solutions."""

import logging
import math
import os
import unittest
from itertools import product

import numpy as np
from support.command import PERPEND
from support.pages import code_blocks

try:
    import pyomo.environ as pe
    from pyomo.common.errors import ApplicationError
    from pyomo.common.log import LoggingIntercept
    from pyomo.mpec import Complementarity, complements
    from pyomo.opt import TerminationCondition as Termination
except ImportError:
    if os.environ.get("CI"):
        raise
    pe = None


def run(model, **options):
    """Loads the point only if it is a solution."""
    solver = pe.SolverFactory("path", executable=PERPEND)
    results = solver.solve(model, options=options, load_solutions=False, symbolic_solver_labels=True)
    if pe.check_optimal_termination(results):
        model.solutions.load_from(results)
    return results.solver


def values(variable):
    return np.array([pe.value(entry) for entry in variable.values()])


def scalar(function, start=0):
    """0 <= x complements function(x) >= 0."""
    model = pe.ConcreteModel()
    model.x = pe.Var(initialize=start)
    model.condition = Complementarity(expr=complements(model.x >= 0, function(model.x) >= 0))
    return model


def transport(elastic):
    """Dantzig's two plants and three markets. Elastic demand equals the fixed one at the fixed model's prices."""
    supply, demand, prices = [350, 600], [325, 300, 275], [0.225, 0.153, 0.126]
    cost = 0.09 * np.array([[2.5, 1.7, 1.8], [2.5, 1.8, 1.4]])
    m = pe.ConcreteModel()
    m.plants, m.markets = pe.RangeSet(0, 1), pe.RangeSet(0, 2)
    m.rent, m.price, m.flow = pe.Var(m.plants), pe.Var(m.markets, initialize=1), pe.Var(m.plants, m.markets)

    def sales(j):
        return demand[j] * (prices[j] / m.price[j]) ** 1.5 if elastic else demand[j]

    m.profit = Complementarity(
        m.plants, m.markets, rule=lambda m, i, j: complements(m.flow[i, j] >= 0, m.rent[i] + cost[i, j] >= m.price[j])
    )
    m.stock = Complementarity(
        m.plants, rule=lambda m, i: complements(m.rent[i] >= 0, supply[i] - sum(m.flow[i, :]) >= 0)
    )
    m.clearing = Complementarity(
        m.markets, rule=lambda m, j: complements(m.price[j] >= 0, sum(m.flow[:, j]) - sales(j) >= 0)
    )
    return m, prices, cost


def kojshin(start):
    m = pe.ConcreteModel()
    m.x = pe.Var(range(4), initialize=start)
    a, b, c, d = m.x.values()
    rows = [
        3 * a**2 + 2 * a * b + 2 * b**2 + c + 3 * d - 6,
        2 * a**2 + a + b**2 + 10 * c + 2 * d - 2,
        3 * a**2 + a * b + 2 * b**2 + 2 * c + 9 * d - 9,
        a**2 + 3 * b**2 + 2 * c + 3 * d - 3,
    ]
    m.conditions = Complementarity(range(4), rule=lambda m, i: complements(m.x[i] >= 0, rows[i] >= 0))
    return m


def exchange(price_first, incomes, gift=0):
    """Two Cobb-Douglas traders own one good each. Prices are in the ratio 1 : 1.5, unless a gift breaks Walras' law."""
    m = pe.ConcreteModel()
    m.p = pe.Var(range(2), initialize=1)
    shares = [[0.25, 0.75], [0.5, 0.5]]
    income = m.p
    if incomes:
        income = m.income = pe.Var(range(2), initialize=1)
        m.budget = pe.Constraint(range(2), rule=lambda m, h: m.income[h] == m.p[h])

    def market(m, i):
        sides = m.p[i] >= 0, 1 + gift * (i == 0) - sum(shares[h][i] * income[h] for h in range(2)) / m.p[i] >= 0
        return complements(*(sides if price_first else reversed(sides)))

    m.market = Complementarity(range(2), rule=market)
    return m


def fix_by_bounds(m):
    m.p[0].bounds = 2, 2


def fix_by_method(m):
    m.p[0].fix(2)


def fix_by_equation(m):
    m.numeraire = pe.Constraint(expr=3 * m.p[0] == 6)


# Whether the price comes first in its condition. Pyomo itself rejects a fixed variable in second place.
WAYS_TO_FIX = [*product((fix_by_bounds, fix_by_equation), (False, True)), (fix_by_method, True)]


def two_obstacles(side, multiplier):
    """Returns the model and its planted solution, which touches both obstacles."""
    wave = np.outer(np.sin(np.linspace(0, 2 * np.pi, side + 2)), np.sin(np.linspace(0, np.pi, side + 2)))
    exact = np.clip(wave, -0.6, 0.4)
    m = pe.ConcreteModel()
    m.inner = pe.RangeSet(side) * pe.RangeSet(side)
    m.u = pe.Var(m.inner, bounds=(-0.6, None if multiplier else 0.4))
    if multiplier:
        m.push = pe.Var(m.inner)
        m.ceiling = Complementarity(m.inner, rule=lambda m, i, j: complements(m.push[i, j] >= 0, m.u[i, j] <= 0.4))

    def condition(m, i, j):
        around = [point for point in [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)] if point in m.inner]
        load = 4 * exact[i, j] - sum(exact[point] for point in around) - (exact[i, j] - wave[i, j])
        force = 4 * m.u[i, j] - sum(m.u[point] for point in around) - load + (m.push[i, j] if multiplier else 0)
        return complements(force >= 0, m.u[i, j] >= -0.6)

    m.balance = Complementarity(m.inner, rule=condition)
    return m, exact[1:-1, 1:-1].ravel()


@unittest.skipIf(pe is None, "Pyomo is not installed")
class PyomoTest(unittest.TestCase):
    def solve(self, model, **options):
        outcome = run(model, **options)
        self.assertEqual(outcome.termination_condition, Termination.optimal, outcome.message)
        return outcome.message

    def refused(self, model, saying):
        with LoggingIntercept(level=logging.ERROR) as log, self.assertRaises(ApplicationError):
            pe.SolverFactory("path", executable=PERPEND).solve(model, symbolic_solver_labels=True)
        self.assertIn(saying, log.getvalue())

    def test_transport_equilibrium(self):
        for elastic in (False, True):
            model, prices, cost = transport(elastic)
            self.solve(model)
            np.testing.assert_allclose(values(model.price), prices, atol=1e-8)
            self.assertAlmostEqual(values(model.flow) @ cost.ravel(), 153.675, places=5)

    def test_the_manuals_example(self):
        names = {"print": lambda price: None}
        exec(code_blocks("ampl.md", "python")[0].replace("build/perpend", PERPEND), names)
        self.assertAlmostEqual(names["model"].price.value, 4)

    def test_kojshin(self):
        solutions = np.array([[1, 0, 3, 0], [math.sqrt(6) / 2, 0, 0, 0.5]])
        for start in (0, 1, 100):
            model = kojshin(start)
            self.solve(model, convergence_tolerance=1e-10)
            self.assertLess(np.abs(solutions - values(model.x)).max(axis=1).min(), 1e-8)

    def test_two_sided_obstacle(self):
        for multiplier in (False, True):
            model, exact = two_obstacles(25, multiplier)
            self.assertEqual("multilevel" in self.solve(model), not multiplier)
            np.testing.assert_allclose(values(model.u), exact, atol=1e-7)

    def test_free_unknowns_pair_with_equations(self):
        # The point nearest to (2, -1, 1) with x0 + x1 + x2 = 1, x1 >= 0 and x2 <= -1/4; and exp(w) = 1 + x0.
        for nonlinear in (False, True):
            m = pe.ConcreteModel()
            m.x, m.multiplier, m.w = pe.Var(range(3)), pe.Var(), pe.Var()
            m.total = pe.Constraint(expr=sum(m.x.values()) == 1)
            m.growth = pe.Constraint(expr=1 + m.x[0] == (pe.exp(m.w) if nonlinear else m.w))
            m.first = Complementarity(expr=complements(m.x[0] - 2 + m.multiplier == 0, m.x[0]))
            m.second = Complementarity(expr=complements(m.x[1] >= 0, m.x[1] + 1 + m.multiplier >= 0))
            m.third = Complementarity(expr=complements(m.x[2] <= -0.25, 1 - m.x[2] - m.multiplier >= 0))
            self.solve(m)
            np.testing.assert_allclose(values(m.x), [1.25, 0, -0.25], atol=1e-8)
            self.assertAlmostEqual(m.w.value, math.log(2.25) if nonlinear else 2.25)
            self.assertAlmostEqual(m.second.bv.value, 1.75)

    def test_both_sides_may_be_expressions(self):
        m = pe.ConcreteModel()
        m.x = pe.Var()
        m.condition = Complementarity(expr=complements(2 * m.x >= 1, 3 * m.x >= 6))
        self.solve(m)
        self.assertAlmostEqual(m.x.value, 2)

    def test_defined_variables(self):
        # Three equal Cournot firms with unit cost and the price 90 / total each make 20.
        m = pe.ConcreteModel()
        m.q = pe.Var(range(3), initialize=1)
        m.total = pe.Expression(expr=sum(m.q.values()))
        m.price = pe.Expression(expr=90 / m.total)
        m.margin = Complementarity(
            range(3), rule=lambda m, i: complements(m.q[i] >= 0, 1 - m.price + m.q[i] * m.price / m.total >= 0)
        )
        self.solve(m)
        np.testing.assert_allclose(values(m.q), 20, rtol=1e-7)

    def test_starts_where_evaluation_fails(self):
        for function, root in [(lambda x: pe.sqrt(x) - 3, 9), (lambda x: pe.log(x) - 1, math.e)]:
            model = scalar(function)
            self.solve(model)
            self.assertAlmostEqual(model.x.value, root, places=6)
        self.assertEqual(run(scalar(lambda x: pe.log(-1 - x))).id, 501)

    def test_bounds_do_not_excuse_an_equation(self):
        for right_side, solvable in [(-3, True), (3, False)]:
            m = pe.ConcreteModel()
            m.x = pe.Var(bounds=(0, 10))
            m.equation = pe.Constraint(expr=-m.x == right_side)
            self.assertEqual(run(m).id, 0 if solvable else 500)
            self.assertEqual(m.x.value, 3 if solvable else None)

    def test_a_bound_that_the_condition_omits_is_noted(self):
        model = scalar(lambda x: x - 5)
        model.x.setub(2)
        self.assertIn("does not mention", self.solve(model))
        self.assertEqual(model.x.value, 2)

    def test_side_inequalities_that_hold(self):
        for function in (lambda x: x - 0.1, lambda x: x**2 - 0.01):
            for bounds in [(None, 4), (0.3, None), (-1, 0.3), (0, 1)]:
                model = scalar(function, start=1)
                model.cap = pe.Constraint(expr=(bounds[0], 3 * model.x, bounds[1]))
                self.assertIn("such as cap", self.solve(model))
                self.assertAlmostEqual(model.x.value, 0.1)

    def test_side_inequalities_that_fail(self):
        for function, code in [(lambda x: x - 1, 200), (lambda x: x**3 - 1, 500)]:
            for unit in (1e-9, 1, 1e9):
                model = scalar(function, start=2)
                model.loose = pe.Constraint(expr=model.x <= 7)
                model.cap = pe.Constraint(expr=(-unit, unit * model.x, unit * 0.9999))
                outcome = run(model)
                self.assertEqual(outcome.id, code)
                self.assertIn("side inequality cap", outcome.message)
        model = scalar(lambda x: x - 1)
        model.floor = pe.Constraint(expr=model.x >= 1.001)
        self.assertIn("side inequality floor", run(model).message)

    def test_a_side_inequality_chooses_among_solutions(self):
        for function in (lambda x: 2 - x, lambda x: 4 - x**2):
            model = scalar(function)
            model.floor = pe.Constraint(expr=model.x >= 1)
            self.solve(model)
            self.assertAlmostEqual(model.x.value, 2)

    def test_a_numeraire_is_fixed_in_any_way(self):
        for (fix, price_first), incomes in product(WAYS_TO_FIX, (False, True)):
            with self.subTest(fix=fix.__name__, price_first=price_first, incomes=incomes):
                model = exchange(price_first, incomes)
                fix(model)
                self.solve(model)
                np.testing.assert_allclose(values(model.p), [2, 3], rtol=1e-7)

    def test_only_equal_bounds_drop_a_condition_that_fails(self):
        for fix, price_first in WAYS_TO_FIX:
            model = exchange(price_first, incomes=False, gift=0.1)
            fix(model)
            outcome = run(model)
            self.assertEqual(outcome.id, 0 if fix is fix_by_bounds else 500)
            self.assertEqual("equal lower and upper bounds" in outcome.message, fix is not fix_by_bounds)

    def test_row_values_are_the_duals(self):
        model, prices, cost = transport(elastic=True)
        model.budget = pe.Constraint(expr=sum(model.price.values()) <= 1)
        model.dual = pe.Suffix(direction=pe.Suffix.IMPORT)
        self.solve(model)
        margins = [model.dual[condition.c] for condition in model.profit.values()]
        np.testing.assert_allclose(margins, (cost - prices).ravel(), atol=1e-8)
        self.assertAlmostEqual(model.dual[model.budget], sum(prices) - 1)
        self.assertAlmostEqual(model.dual[model.stock[0].bc], 0)

    def test_the_count_of_unknowns_is_the_models_own(self):
        self.assertIn(" 11 unknowns,", self.solve(transport(elastic=True)[0]))

    def test_unsolved_models(self):
        self.assertEqual(run(scalar(lambda x: -1 - x)).termination_condition, Termination.infeasible)
        self.assertEqual(run(scalar(lambda x: -1 - x**2)).id, 500)
        outcome = run(kojshin(100), major_iteration_limit=1, crash_method="none")
        self.assertEqual(outcome.termination_condition, Termination.maxIterations)
        self.assertIn("crash_method", outcome.message)

    def test_other_models_are_refused(self):
        model = scalar(lambda x: x - 1)
        model.y = pe.Var(range(2))
        model.sum = pe.Constraint(expr=model.y[0] + model.y[1] == model.x)
        self.refused(model, "2 variable(s) but 1 equation(s)")
        model = scalar(lambda x: x - 1)
        model.y = pe.Var()
        model.twice = pe.Constraint([1, 2], rule=lambda m, k: k * m.y == k * m.x)
        self.refused(model, "give it equal lower and upper bounds")
        model = scalar(lambda x: x - 1)
        model.x.domain = pe.Integers
        self.refused(model, "integer variables")
