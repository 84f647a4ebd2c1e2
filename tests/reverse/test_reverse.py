import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.errors import InputError
from clsc_lib.resources import DATA

EXAMPLE = DATA / "reverse" / "example"
KINDS = "collection", "repair", "recycling", "disposal"


def tiny(**changes):
    """One site of each role on a line. Of 50 returns 30 are repaired, and 20 give 40 parts, of which 10 are scrap."""
    places = {"K": 0, "C": 1, "R": 3, "M": 7, "Y": 4, "D": 6, "B": 8, "P": 14, "S": 16}
    tables = {
        "locations": {"site": list(places), "x": list(places.values()), "y": 0},
        "scenarios": {"scenario": ["only"], "probability": 1, "recycle_share": 0.4, "travel_time": 2},
        "levels": {"level": ["small", "large"]},
        "products": {"product": ["a"], "make_cost": 9, "repair_cost": 5, "made_price": 4, "repaired_price": 20}
        | {"repair_time": 1, "allowed_time": 3},
        "parts": {"part": ["z"], "demand": 12, "recycle_cost": 3, "disposal_cost": 6, "purchase_cost": 30}
        | {"price": 2, "scrap_share": 0.25},
        "bill_of_materials": {"recovered": [2], "needed": 3},
        "demand": {"site": ["K"], "demand": 100, "return_share": 0.5},
        "suppliers": {"site": ["S"], "capacity": 100},
        "plants": {"site": ["P"], "capacity": 60},
        "markets": {"site": ["M"]},
        "part_markets": {"site": ["B"]},
        "transport": {"rate": [1]},
        "part_transport": {"rate": [0.5]},
    }
    for kind, site in zip(KINDS, "CRYD", strict=True):
        tables[kind] = {"site": site, "level": ["small", "large"], "fixed_cost": [100, 150]}
        tables[f"{kind}_capacity"] = {"level": ["small", "large"], "capacity": [25, 60]}
    for name, columns in changes.items():
        tables[name] = None if columns is None else tables.get(name, {}) | columns
    return clsc.load("reverse", {name: pd.DataFrame(columns) for name, columns in tables.items() if columns})


def carried(result):
    return result.flows.groupby("leg")["quantity"].sum().to_dict()


@pytest.mark.sampled(3)
@pytest.mark.parametrize("solver", ["auto", "highs", "scip"])
@pytest.mark.parametrize("case", json.loads((EXAMPLE / "expected.json").read_text()), ids=lambda case: case["args"][1])
def test_example_optima(case, solver):
    objective = case["args"][1]
    result = clsc.solve(clsc.load("reverse", EXAMPLE / "network"), objective, solver=solver, break_ties=False)
    assert result.status == "optimal"
    assert result.objectives[objective] == pytest.approx(case["objectives"][objective], rel=1e-6)


def test_a_case_summed_by_hand():
    result = clsc.solve(tiny())
    opening = 150 + 150 + 100 + 100
    products = 50 * 1 + 30 * 2 + 20 * 3 + 30 * (4 + 5 - 20) + 4 * (7 + 9 - 4)
    parts = 10 * (1 + 6) + 12 * (5 + 3) + 18 * (2 + 3 - 2)
    delay = 2 * (50 * 1 + 30 * 2 + 30 * 4) + 30 * (1 - 3)
    assert result.objectives == pytest.approx({"cost": opening + products + parts, "delay": delay})
    assert list(result.sites["level"]) == ["large", "large", "small", "small"]
    assert "supply" not in carried(result)


def test_only_late_scenarios_count_and_each_by_its_probability():
    scenarios = {"scenario": ["slow", "fast", "never"], "probability": [0.25, 0.75, 0], "travel_time": [2, 0.1, 1]}
    result = clsc.solve(tiny(scenarios=scenarios), "delay")
    table = result["by_scenario"]
    assert list(table.columns) == ["scenario", "probability", "cost", "delay"]
    assert list(table["delay"]) == pytest.approx([400, 0, 170])
    assert result.objectives["delay"] == pytest.approx(100)
    assert table["probability"] @ table["cost"] == pytest.approx(result.objectives["cost"])


def test_profitable_making_fills_the_plant_and_cost_goes_negative():
    result = clsc.solve(tiny(products={"made_price": 500}))
    assert result.objectives["cost"] < 0
    assert (carried(result)["delivery"], carried(result)["supply"]) == pytest.approx((20, 30))


def test_a_product_that_needs_no_part_is_not_made():
    result = clsc.solve(tiny(products={"made_price": 500}, bill_of_materials={"needed": 0}, parts={"demand": 0}))
    assert result.status == "optimal"
    assert "delivery" not in carried(result)


def test_nothing_to_collect_opens_nothing():
    idle = tiny(parts={"demand": 0}, bill_of_materials=None).scale("demand", "demand", 0)
    result = clsc.solve(idle)
    assert result.objectives == {"cost": 0, "delay": 0}
    assert not any(result.open.values())


def test_a_huge_capacity_still_has_to_be_opened():
    result = clsc.solve(tiny(**{f"{kind}_capacity": {"capacity": 1e12} for kind in KINDS}), solver="highs")
    assert list(result.sites["level"]) == ["small"] * 4


def test_a_rate_card_changes_cost_alone_and_a_closed_lane_carries_nothing():
    base = clsc.solve(tiny()).objectives
    card = clsc.solve(tiny(lane_costs={"leg": ["return"], "from": "K", "to": "C", "unit_cost": 3})).objectives
    assert card == pytest.approx({"cost": base["cost"] + 50 * 2, "delay": base["delay"]})
    closed = clsc.solve(tiny(distances={"from": ["Y"], "to": "P", "distance": np.inf}))
    assert "recovery" not in carried(closed)
    assert carried(closed)["supply"] == pytest.approx(12)


def test_two_levels_of_one_centre_do_not_add_up():
    assert clsc.solve(tiny(collection_capacity={"capacity": [25, 30]})).status == "infeasible"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"scenarios": {"probability": 0.9}}, "probability"),
        ({"scenarios": {"recycle_share": 40}}, "recycle_share"),
        ({"parts": {"scrap_share": -0.1}}, "scrap_share"),
        ({"repair_capacity": {"level": ["small", "huge"]}}, "huge"),
        ({"part_transport": None}, "part_transport"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        tiny(**changes)


@pytest.mark.sampled(5)
@pytest.mark.parametrize(
    ("leg", "factor", "fault"),
    [
        ("return", 0.9, "returns are collected"),
        ("recycling", 0.9, "recycle share"),
        ("repair", 0.9, "the rest is repaired"),
        ("resale", 0.9, "is resold"),
        ("part_sale", 0.9, "every part is sent on"),
        ("disposal", 0.9, "scrap is disposed of"),
        ("disposal", 3, "disposal_capacity"),
        ("recovery", 0.9, "demand for parts"),
        ("recovery", 6, "plants.capacity"),
        ("delivery", 1.1, "parts become products"),
    ],
)
def test_the_audit_rejects_changed_flows(leg, factor, fault):
    result = clsc.solve(tiny())
    flows = result.flows.copy()
    flows.loc[flows["leg"] == leg, "quantity"] *= factor
    assert clsc.audit(result) == []
    assert fault in " ".join(clsc.audit(replace(result, tables=result.tables | {"flows": flows})))


def test_the_audit_rejects_changed_levels_and_objectives():
    result = clsc.solve(tiny())
    small = result.sites.assign(level="small")
    for sites, fault in ((small, "collection_capacity"), (pd.concat([result.sites, small[:1]]), "one level")):
        assert fault in " ".join(clsc.audit(replace(result, tables=result.tables | {"sites": sites})))
    assert "delay" in clsc.audit(replace(result, objectives=result.objectives | {"delay": 1.0}))[0]


@pytest.mark.parametrize("size", range(1, 7))
def test_samples_have_the_published_sizes(size):
    printed = pd.read_csv(DATA / "reverse" / "published" / "table4.csv", index_col="sample").loc[size]
    sets = clsc.generate("reverse", size).sets
    for name, count in printed.drop(["levels", "scenarios"]).items():
        assert len(sets[{"products": "product", "parts": "part"}.get(name, name)]) == count


def test_printed_fixed_costs_change_nothing_else():
    scaled, printed = (clsc.generate("reverse", 2, 5, printed_fixed_costs=flag) for flag in (False, True))
    for name, table in scaled.tables.items():
        expected = (
            printed[name].assign(fixed_cost=printed[name]["fixed_cost"] * 1e5) if name in KINDS else printed[name]
        )
        pd.testing.assert_frame_equal(table, expected)
    assert scaled.digest() == clsc.generate("reverse", 2, 5).digest() != clsc.generate("reverse", 2, 6).digest()
    with pytest.raises(InputError, match="1 to 6"):
        clsc.generate("reverse", 7)


def test_the_weighted_sum_lands_on_the_exact_front():
    network = clsc.generate("reverse", 1)
    front = clsc.pareto(network, points=4)
    (weighted,) = clsc.pareto(network, method="weighted", weights=[(0.5, 0.5)])
    assert front.proven and len(front) > 2
    assert sum(weighted.objectives.values()) <= min(sum(point.objectives.values()) for point in front) * (1 + 1e-6)
    assert front.table["delay"].is_monotonic_decreasing
