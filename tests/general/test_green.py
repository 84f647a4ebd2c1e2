"""`green` written as `general`, by the notebook's own code: two formulations and two audits must agree."""

from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.resources import NOTEBOOKS


@pytest.fixture(scope="module")
def notebook():
    scope = {"clsc": clsc, "pd": pd}
    for cell in nbformat.read(NOTEBOOKS / "general.ipynb", 4).cells:
        if "green-as-general" in cell.metadata.get("tags", []):
            exec(cell.source, scope)
    return SimpleNamespace(**scope)


def example():
    return clsc.load("green", clsc.DATA / "green" / "example" / "network")


@pytest.mark.sampled(1)
@pytest.mark.parametrize("objective", ["cost", "co2"])
@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_the_optimum_is_the_same(notebook, seed, objective):
    green = example() if seed is None else clsc.generate("green", seed=seed)
    theirs = clsc.solve(green, objective, solver="highs")
    ours = clsc.solve(notebook.as_general(green), objective, solver="highs")
    assert notebook.obeys_rule_8(green, ours)
    assert ours.objectives[objective] == pytest.approx(theirs.objectives[objective], rel=1e-6)
    assert {role: ours.open[role] for role in theirs.open} == theirs.open


def test_the_cheapest_plan_under_a_cap_is_the_same(notebook):
    green = example()
    ends = [clsc.solve(green, objective, solver="highs").objectives["co2"] for objective in ("cost", "co2")]
    caps = {"co2": sum(ends) / 2}
    theirs = clsc.solve(green, solver="highs", caps=caps)
    ours = clsc.solve(notebook.as_general(green), solver="highs", caps=caps)
    assert ours.objectives["cost"] == pytest.approx(theirs.objectives["cost"], rel=1e-6)


def test_the_two_part_where_rule_8_binds(notebook):
    """P1 cannot make the first product, so only `general` lets it recover that product."""
    green = example()
    capacity = green["plant_capacity"]
    is_first = capacity["product"] == "copier1"
    capacity.loc[is_first, "make_capacity"] = [0, 1e5, 1e5, 1e5]
    capacity.loc[is_first, "recover_capacity"] = [1e5, 100, 100, 100]
    green = green.replace(plant_capacity=capacity)
    ours = clsc.solve(notebook.as_general(green), solver="highs")
    assert not notebook.obeys_rule_8(green, ours)
    assert clsc.solve(green, solver="highs").status == "infeasible"
