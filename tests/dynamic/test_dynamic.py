"""The example, the generator, the three forms and the audit."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.models.dynamic import MODEL
from clsc_lib.models.dynamic.cost_gap import with_cost_gap

EXAMPLE = clsc.DATA / "dynamic" / "example"
EXPECTED = json.loads((EXAMPLE / "expected.json").read_text())
SIZES = pd.read_csv(clsc.DATA / "dynamic" / "published" / "table1.csv", index_col="size")


@pytest.fixture(scope="module")
def network():
    return clsc.load("dynamic", EXAMPLE / "network")


@pytest.fixture(scope="module")
def best(network):
    return clsc.solve(network)


def optimum(network, form, solver="auto"):
    with clsc.build(network, form=form) as problem:
        result = clsc.solve(problem, solver=solver, progress=False)
    assert result.status == "optimal"
    return result.objectives["profit"]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["args"][-1])
def test_example_optima(network, case):
    settings = dict(arg.split("=") for arg in case["args"] if "=" in arg)
    assert optimum(network.with_settings(**settings), "tight") == pytest.approx(case["objectives"]["profit"], rel=1e-6)


@pytest.mark.sampled(1)
@pytest.mark.parametrize(("form", "solver"), [("tight", "highs"), ("quadratic", "scip")])
def test_the_free_engines_agree(network, form, solver):
    assert optimum(network, form, solver) == pytest.approx(EXPECTED[0]["objectives"]["profit"], rel=1e-6)


@pytest.mark.parametrize(
    ("size", "factor"), [(1, 1), (1, -1), *(pytest.param(2, factor, marks=pytest.mark.slow) for factor in (1, -1))]
)
def test_the_three_forms_agree(size, factor):
    network = clsc.generate("dynamic", size, seed=2).scale("hybrids", "saving", factor)
    tight, paper, quadratic = (optimum(network, form) for form in ("tight", "paper", "quadratic"))
    assert [paper, quadratic] == pytest.approx([tight, tight], rel=2e-6)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("seed", range(3))
def test_the_forms_price_any_design_alike_whatever_the_signs(seed):
    """With every product of binaries at stake, so that a row missing for one sign shows."""
    rng, network = np.random.default_rng(seed), clsc.generate("dynamic", 1, seed)
    mixed = {"hybrids": "saving", "plants": "closing_cost", "distribution": "fixed_cost", "collection": "closing_cost"}
    tables = {name: network.expanded(name) for name in mixed}
    tables["hybrids"] = tables["hybrids"][tables["hybrids"]["site"].str.startswith("H")]
    for name, column in mixed.items():
        tables[name] = tables[name].assign(**{column: rng.uniform(-3e5, 3e5, len(tables[name]))})
    tables["collection"]["initially_open"] = rng.integers(2, size=len(tables["collection"]))
    network = network.replace(**tables)
    found = clsc.solve(network)
    with clsc.build(network, form="quadratic") as problem:
        priced = clsc.solve(problem, design=found)
    assert found.bound == pytest.approx(priced.objectives["profit"], rel=2e-6)
    assert optimum(network, "paper") == pytest.approx(found.objectives["profit"], rel=2e-6)


@pytest.mark.parametrize("size", SIZES.index)
def test_sizes_are_those_of_table_1(size):
    sets = clsc.generate("dynamic", size).sets
    assert [len(sets[name if name in sets else name[:-1]]) for name in SIZES] == SIZES.loc[size].tolist()
    hybrids = set(sets["distribution"]) & set(sets["collection"])
    assert len(hybrids) == np.ceil(SIZES.loc[size, ["distribution", "collection"]].min() / 2)


def test_the_quadratic_form_has_products_in_its_objective_only():
    with clsc.build(clsc.generate("dynamic", 1), form="quadratic") as problem:
        # Nine sites may stay open into the second period, and two hybrids may earn their saving in either.
        assert problem.model.getQ().nnz == 9 + 2 * 2
        assert problem.model.NumQConstrs == 0


def test_a_seed_fixes_the_draw():
    first, again, other = (clsc.generate("dynamic", 2, seed).digest() for seed in (1, 1, 2))
    assert first == again != other


def test_the_template_solves():
    assert clsc.solve(MODEL.example()).status == "optimal"


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's count of peak memory")
def test_size_8_builds_in_under_a_gigabyte():
    script = (
        "import clsc_lib as clsc; size = clsc.build(clsc.generate('dynamic', 8)).size();"
        "print(size['variables'], open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    columns, kilobytes = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert columns > 150_000 and kilobytes < 1e6


@pytest.mark.slow
@pytest.mark.parametrize("size", SIZES.index)
def test_every_size_gets_an_audited_plan_and_a_bound(size):
    """The loose gap ends the solve; the time limit is far off, so that the machine's load does not matter."""
    result = clsc.solve(clsc.generate("dynamic", size), solver="highs", gap=0.3, time_limit=600, progress=False)
    assert clsc.audit(result) == []
    assert result.objectives["profit"] <= result.bound <= 1.3 * result.objectives["profit"]


def test_a_start_is_the_first_plan(network):
    without = clsc.solve(network.with_settings(use_hybrids=0))
    priced = clsc.solve(network, design=without).objectives["profit"]
    started = clsc.solve(network, start=without, time_limit=1e-9, solver="highs")
    assert started.objectives["profit"] >= priced - 1e-6 > without.objectives["profit"]


def test_the_gap_on_cost_is_the_same_shortfall_over_a_smaller_base(best):
    details = with_cost_gap(replace(best, bound=best.objectives["profit"] + 1000)).details
    assert details["cost_gap"] == pytest.approx(1000 / (details["revenue"] - best.objectives["profit"]))


def test_reports_survive_saving(best, tmp_path):
    best.save(tmp_path / "result")
    back = clsc.load_result(tmp_path / "result")
    assert clsc.audit(back) == [] and back.details == best.details
    pd.testing.assert_frame_equal(back["timeline"], best["timeline"])
    assert back["by_period"]["present_value"].sum() == pytest.approx(best.objectives["profit"])


def more(leg):
    return lambda flows: flows.assign(quantity=flows["quantity"] * np.where(flows["leg"] == leg, 1.01, 1))


@pytest.mark.parametrize(
    ("table", "change", "fault"),
    [
        ("flows", more("supply"), "bill of materials"),
        ("flows", more("shipment"), "stock adds up"),
        ("flows", more("delivery"), "demand is met"),
        ("flows", more("return"), "returns are collected"),
        ("flows", more("recovery"), "recover_share"),
        ("flows", more("refurbishing"), "refurbish_share"),
        ("flows", more("disposal"), "the rest goes to disposal"),
        ("sites", lambda sites: sites.query("table != 'disposal'"), "disposal.capacity"),
        ("sites", lambda sites: sites.query("table != 'plants'"), "only an open site is expanded"),
        ("plants_expanded", lambda rows: rows.head(0), "make_capacity"),
        ("distribution_expanded", lambda rows: rows.head(0), "distribution.capacity"),
        ("collection_expanded", lambda rows: rows.head(0), "collection.capacity"),
        ("plants_expanded", lambda rows: rows.query("period != 'year3'"), "an expansion is kept"),
        ("plant_stock", lambda _: stock("P1", 1e4), "storage_capacity"),
        ("plant_stock", lambda _: stock("P3", 1), "a closed plant holds no stock"),
    ],
)
def test_the_audit_rejects_tampering(best, table, change, fault):
    tampered = replace(best, tables=best.tables | {table: change(best[table])})
    assert any(fault in found for found in clsc.audit(tampered))


def stock(site, quantity):
    return pd.DataFrame({"site": [site], "product": "product1", "period": "year2", "quantity": quantity})


@pytest.mark.parametrize(
    ("table", "column"),
    [("suppliers", "capacity"), ("refurbishing", "capacity"), ("plant_capacity", "recover_capacity")],
)
def test_the_audit_checks_the_other_capacities(network, best, table, column):
    faults = clsc.audit(replace(best, network=network.scale(table, column, 0.1)))
    assert any(f"{table}.{column}" in fault for fault in faults)


def test_the_audit_rejects_a_wrong_profit(best):
    assert "adds up to" in clsc.audit(replace(best, objectives={"profit": best.objectives["profit"] + 50}))[0]
