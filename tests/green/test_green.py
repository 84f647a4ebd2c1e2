import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from outside import FOLDER, needs_outside

import clsc_lib as clsc
from clsc_lib.benchmarks.public import or_library

EXAMPLE = clsc.DATA / "green" / "example"
PUBLISHED = clsc.DATA / "green" / "published"
quick = settings(max_examples=12, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 10**6)


def random_tables(seed):
    """A small network of random shape, in which some lanes are closed and the capacities may or may not suffice."""
    rng = np.random.default_rng(seed)
    plants, centres, markets, dumps, products = ([f"{c}{n}" for n in range(rng.integers(1, 4))] for c in "PCMDg")

    def table(keys, **ranges):
        frame = pd.MultiIndex.from_product(keys.values(), names=list(keys)).to_frame(index=False)
        return frame.assign(**{name: rng.uniform(*span, len(frame)).round(2) for name, span in ranges.items()})

    site = {"fixed_cost": (0, 900), "opening_co2": (0, 90), "unit_co2": (0, 3)}
    lanes = table({"from": plants + centres, "to": markets}).assign(distance=np.inf)
    return {
        "products": table({"product": products}, make_cost=(1, 9), recovery_saving=(0, 9), disposal_share=(0, 1)),
        "plants": table({"site": plants}, **site),
        "collection": table({"site": centres}, **site),
        "disposal": table({"site": dumps}, unit_co2=(0, 3)),
        "plant_capacity": table(
            {"site": plants, "product": products}, make_capacity=(40, 200), recover_capacity=(10, 60)
        ),
        "collection_capacity": table({"site": centres, "product": products}, capacity=(10, 60)),
        "demand": table({"site": markets, "product": products}, demand=(10, 60), returns=(0, 15)),
        "transport": table({"leg": ["delivery", "return", "recovery", "disposal"]}, rate=(0.01, 0.2)),
        "locations": table({"site": plants + centres + markets + dumps}, x=(0, 100), y=(0, 100)),
        "settings": {"truck_co2": 5},
    } | ({"distances": lanes.sample(1, random_state=seed)} if rng.random() < 0.4 else {})


@pytest.mark.parametrize("solver", ["gurobi", "highs", "scip"])
@pytest.mark.parametrize("case", json.loads((EXAMPLE / "expected.json").read_text()), ids=lambda case: case["args"][1])
def test_example_optima(case, solver):
    objective = case["args"][1]
    result = clsc.solve(clsc.load("green", EXAMPLE / "network"), objective, solver=solver)
    assert (result.status, result.solver) == ("optimal", solver)
    assert result.objectives[objective] == pytest.approx(case["objectives"][objective], rel=1e-9)
    assert result.breakdown.groupby("objective")["value"].sum().to_dict() == pytest.approx(result.objectives)


def test_the_papers_model_size():
    size = clsc.build(clsc.generate("green", seed=1)).size(count_objectives=True)
    assert size == {"variables": 190, "binaries": 8, "rows": 119, "nonzeros": 1110}


@pytest.mark.parametrize("table", ["table2", "table3"])
def test_a_nominal_value_is_the_middle_of_its_printed_range(table):
    ranges = pd.read_csv(PUBLISHED / f"{table}.csv")
    assert list(ranges["nominal"]) == pytest.approx(list((ranges["low"] + ranges["high"]) / 2))


@pytest.mark.parametrize("table", ["table2", "table3"])
def test_draws_fill_the_printed_ranges(table):
    networks = [clsc.generate("green", seed=seed, printed_collection_cost=True) for seed in range(40)]

    def drawn(network, row):
        if row.table == "settings":
            return [network.settings[row.column]]
        values = network.expanded(row.table)
        return values.loc[values["leg"] == row.leg, row.column] if "leg" in values else values[row.column]

    for row in pd.read_csv(PUBLISHED / f"{table}.csv").itertuples():
        values = np.concatenate([drawn(network, row) for network in networks])
        assert row.low <= values.min() and values.max() <= row.high, row.symbol
        assert np.ptp(values) >= 0.8 * (row.high - row.low), row.symbol


def test_table_4_has_even_steps_of_epsilon_cut_off_without_rounding():
    # The paper's text gives the first, ninth and tenth in full.
    steps = 293_993_652 + (310_357_579 - 308_539_365) * np.arange(11)
    assert list(pd.read_csv(PUBLISHED / "table4.csv")["epsilon_1e7_g"]) == pytest.approx(list(steps // 1e5 / 100))


@needs_outside
@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("name", [f"cap{n}" for n in (41, 61, 71, 81, 91, 101, 111, 121, 131)])
def test_or_library(name, solver):
    optimum = pd.read_csv(FOLDER / "or-library" / "optima.csv", index_col="instance").at[name, "optimum"]
    result = clsc.solve(or_library(FOLDER / "or-library" / f"{name}.txt"), solver=solver, gap=1e-9)
    assert result.status == "optimal"
    assert result.objectives["cost"] == pytest.approx(optimum, abs=2e-3)


@pytest.mark.slow
@quick
@given(seeds, st.sampled_from(["cost", "co2"]))
def test_the_engines_agree(seed, objective):
    network = clsc.load("green", random_tables(seed))
    first, *others = (clsc.solve(network, objective, solver=solver) for solver in ("gurobi", "highs", "scip"))
    for other in [*others, clsc.solve(network, objective, solver="highs", plain=True)]:
        assert other.status == first.status
        assert other.objectives == pytest.approx(first.objectives, rel=1e-5)


@pytest.mark.slow
@quick
@given(seeds)
def test_the_order_of_rows_changes_nothing(seed):
    tables = random_tables(seed)
    shuffled = {name: t if name == "settings" else t.sample(frac=1, random_state=seed) for name, t in tables.items()}
    first, second = (clsc.solve(clsc.load("green", each)) for each in (tables, shuffled))
    assert first.status == second.status
    assert first.objectives == pytest.approx(second.objectives, rel=1e-6)


@pytest.mark.slow
@quick
@given(seeds, st.sampled_from([1.3, 4, 1e12]), st.sampled_from(["gurobi", "highs"]))
def test_more_capacity_never_costs_more(seed, factor, solver):
    network = clsc.load("green", random_tables(seed))
    larger = network.scale("plant_capacity", "make_capacity", factor).scale("collection_capacity", "capacity", factor)
    before, after = (clsc.solve(each, solver=solver).objectives.get("cost", np.inf) for each in (network, larger))
    assert after <= before * (1 + 1e-6)


@quick
@given(seeds, st.sampled_from(["flow", "site", "objective"]))
def test_the_audit_rejects_a_tampered_result(seed, what):
    result = clsc.solve(clsc.generate("green", seed=seed))
    assert clsc.audit(result) == []
    flows, sites = result.flows.copy(), result.sites
    flows.loc[seed % len(flows), "quantity"] *= 0.99
    changes = {
        "flow": {"tables": result.tables | {"flows": flows}},
        "site": {"tables": result.tables | {"sites": sites.drop(index=seed % len(sites))}},
        "objective": {"objectives": result.objectives | {"co2": result.objectives["co2"] * 0.9999}},
    }
    assert clsc.audit(replace(result, **changes[what]))


def test_a_closed_lane_carries_nothing_and_the_audit_knows():
    network = clsc.generate("green", seed=1)
    result = clsc.solve(network)
    lane = result.flows.iloc[0]
    closed = network.replace(distances=pd.DataFrame({"from": [lane["from"]], "to": [lane["to"]], "distance": [np.inf]}))
    flows = clsc.solve(closed).flows
    assert not ((flows["from"] == lane["from"]) & (flows["to"] == lane["to"])).any()
    assert any("closed delivery lane" in fault for fault in clsc.audit(replace(result, network=closed)))
