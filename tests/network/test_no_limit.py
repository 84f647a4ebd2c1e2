"""`inf` as a capacity, against the same network with a figure that is large enough."""

import math
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pytest
from changes import MODELS
from small import small

import clsc_lib as clsc
from clsc_lib.models import BUILT_IN, lookup

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*variable jobs")

LARGE = 1e7


def capacities(schema):
    return [(table.name, each.name) for table in schema.tables for each in table.columns if "capacity" in each.name]


def with_capacity(network, figure, step=1):
    """In every `step`th row of each capacity. Making for sale in `reverse` keeps a limit, or it gains without end."""
    tables = {}
    for name, column in capacities(network.schema):
        if (network.schema.name, name) != ("reverse", "plants"):
            frame = tables.setdefault(name, network.expanded(name))
            frame.loc[::step, column] = figure
    return network.replace(**tables)


def best(network, **options):
    result = clsc.solve(network, break_ties=False, **options)
    assert result.status == "optimal"
    return result.objectives[result.objective]


@pytest.mark.parametrize("model", BUILT_IN)
def test_every_capacity_takes_inf(model):
    tables = lookup(model).schema.tables
    assert all(each.infinite for table in tables for each in table.columns if "capacity" in each.name)


def test_by_hand():
    assert best(clsc.load("green", Path(__file__).parent / "meanings/inf-capacity")) == pytest.approx(10 * 3 + 20 * 5)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("model", MODELS)
def test_the_optimum_is_that_of_a_large_capacity(model, step):
    wanted = best(with_capacity(small(model), LARGE, step), solver="highs")
    endless = with_capacity(small(model), math.inf, step)
    assert best(endless, solver="highs") == pytest.approx(wanted, rel=1e-5)
    assert best(endless, solver="scip") == pytest.approx(wanted, rel=1e-5)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("model", MODELS)
def test_a_saved_result_is_audited_priced_and_exported(tmp_path, model):
    network = with_capacity(small(model), math.inf, step=2)
    result = clsc.solve(network, solver="highs", break_ties=False)
    result.save(tmp_path / "out")
    assert clsc.audit(clsc.load_result(tmp_path / "out")) == []
    assert np.isfinite(result.capacities["available"]).all()

    values = clsc.marginal_values(result)
    wanted = clsc.marginal_values(clsc.solve(with_capacity(small(model), LARGE, 2), design=result, break_ties=False))
    assert values["marginal_value"].sum() == pytest.approx(wanted["marginal_value"].sum(), rel=1e-4)

    with clsc.build(network) as problem:
        problem.export(tmp_path / "model.mps")
    other = highspy.Highs()
    other.silent()
    other.readModel(str(tmp_path / "model.mps"))
    other.run()
    assert other.getObjectiveValue() == pytest.approx(result.objectives[result.objective], rel=2e-4)


def test_a_front():
    fronts = [clsc.pareto(with_capacity(small("green"), figure), points=4) for figure in (math.inf, LARGE)]
    found, wanted = (pd.DataFrame([result.objectives for result in front]) for front in fronts)
    pd.testing.assert_frame_equal(found, wanted, rtol=1e-6)


@pytest.mark.parametrize("model", ["reverse", "sustainable"])
def test_a_search(model):
    found, wanted = (
        clsc.search(with_capacity(small(model), figure), "ga", objective="cost", evaluations=300, seed=1)
        for figure in (math.inf, LARGE)
    )
    assert found[0].objectives["cost"] == pytest.approx(wanted[0].objectives["cost"], rel=1e-6)


def test_a_diagnosis_blames_the_capacity_that_is_finite():
    network = with_capacity(small("green"), math.inf).replace(collection_capacity=pd.DataFrame({"capacity": [10]}))
    result = clsc.solve(network)
    assert result.status == "infeasible"
    assert set(result["shortfalls"].query("remedy == 'capacity'")["table"]) == {"collection_capacity"}


def test_a_row_of_ones_own_may_ask_for_far_more_than_the_demand(tmp_path):
    with clsc.build(clsc.load("green", Path(__file__).parent / "meanings/inf-capacity")) as problem:
        problem.model.addConstr(problem.flows["delivery"][0, 0, 0] >= 5000)
        assert best(problem) == pytest.approx(5000 * 3 + 20 * 5)
        problem.export(tmp_path / "model.lp")
    other = highspy.Highs()
    other.silent()
    other.readModel(str(tmp_path / "model.lp"))
    other.run()
    assert other.getObjectiveValue() == pytest.approx(5000 * 3 + 20 * 5)


def test_profit_without_any_limit_is_unbounded():
    network = with_capacity(small("reverse"), math.inf)
    plants = network["plants"].assign(capacity=math.inf)
    network = network.replace(plants=plants, products=network["products"].assign(made_price=1e6))
    assert clsc.solve(network, solver="highs").status == "unbounded"
    with pytest.raises(clsc.NoSolutionError, match="without limit"):
        clsc.search(network, evaluations=100)
