"""A linear program with switches, solved by enumerating the switches. There is no big-M.

A switch is a 0/1 column that guards other columns: they are 0 while it is off. Until a switch is set, it lies between
0 and 1 and guards nothing. That LP is a relaxation of every design below it, so it can rule all of them out at once.
"""

from collections import defaultdict
from math import inf

import highspy

TOLERANCE = 1e-9
Status = highspy.HighsModelStatus
VERDICTS = (Status.kOptimal, Status.kInfeasible, Status.kUnbounded)


def scaled(factor, terms):
    return [(factor * coefficient, column) for coefficient, column in terms]


def added_up(terms):
    coefficients = defaultdict(float)
    for coefficient, column in terms:
        coefficients[column] += coefficient
    return coefficients


class Program:
    """A column is an index. A sum is a list of terms (coefficient, column)."""

    def __init__(self):
        self.bounds = []
        self.rows = []
        self.guarded = {}

    def column(self, lower=0.0, upper=inf, needs=()):
        column = len(self.bounds)
        self.bounds.append((lower, upper))
        for switch in needs:
            self.guarded[switch].append(column)
        return column

    def switch(self):
        column = self.column(upper=1.0)
        self.guarded[column] = []
        return column

    def row(self, terms, lower=-inf, upper=inf):
        self.rows.append((added_up(terms), lower, upper))

    def equal(self, terms, value):
        self.row(terms, value, value)


class Search:
    def __init__(self, program, objective):
        self.program = program
        self.best = inf
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("primal_feasibility_tolerance", TOLERANCE)
        self.highs.setOptionValue("dual_feasibility_tolerance", TOLERANCE)
        costs = added_up(objective)
        for column, (lower, upper) in enumerate(program.bounds):
            self.highs.addCol(costs[column], lower, upper, 0, [], [])
        for coefficients, lower, upper in program.rows:
            self.highs.addRow(lower, upper, len(coefficients), list(coefficients), list(coefficients.values()))

    def relax(self, design):
        """Solve the LP of a partial design, and return its status."""
        bounds = list(self.program.bounds)
        for switch, state in design.items():
            bounds[switch] = (state, state)
            if state == 0:
                for column in self.program.guarded[switch]:
                    bounds[column] = (0.0, 0.0)
        lower, upper = zip(*bounds, strict=True)
        self.highs.changeColsBounds(len(bounds), range(len(bounds)), lower, upper)
        self.highs.run()
        if self.highs.getModelStatus() not in VERDICTS:  # the last LP's basis can be a bad start
            self.highs.clearSolver()
            self.highs.run()
        status = self.highs.getModelStatus()
        if status not in VERDICTS:
            raise RuntimeError(f"The oracle's LP ended with {status}.")
        return status

    def is_obeyed(self, switch, values):
        if values[switch] > 1 - TOLERANCE:
            return True
        return all(values[column] < TOLERANCE for column in [switch, *self.program.guarded[switch]])

    def ray_first(self, switches):
        """Those that could stop an unbounded LP's ray come first. The order only saves time."""
        _, _, ray = self.highs.getPrimalRay()
        return sorted(switches, key=lambda switch: not any(ray[self.program.guarded[switch]] > TOLERANCE))

    def explore(self, design):
        """Lower `best` to the least value of the designs that complete this one."""
        status = self.relax(design)
        if status == Status.kInfeasible:
            return
        unsettled = [switch for switch in self.program.guarded if switch not in design]
        if status == Status.kUnbounded:
            value = -inf
            unsettled = self.ray_first(unsettled)
        else:
            value = self.highs.getObjectiveValue()
            values = self.highs.getSolution().col_value
            unsettled = [switch for switch in unsettled if not self.is_obeyed(switch, values)]
        if value >= self.best - TOLERANCE:
            return
        if not unsettled:
            self.best = value
            return
        for state in (1, 0):
            self.explore(design | {unsettled[0]: state})


def minimum(program, objective):
    """The least value of a sum: inf if there is no solution, and -inf if it has no lower limit."""
    search = Search(program, objective)
    search.explore({})
    return search.best
