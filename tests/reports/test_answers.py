"""What a report says, against sums made by hand or from the result's own tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from general.handy import PLANTS, network

import clsc_lib as clsc
from clsc_lib.briefing.options import about_choice
from clsc_lib.briefing.steps import about_points, about_steps
from clsc_lib.briefing.words import amount, column_as_text, percent, roughly

EUROS = "name,value|currency,€|distance_unit,km|quantity_unit,pallets|co2_unit,kg"


def said(answer):
    return " ".join(answer.sentences)


@pytest.mark.sampled(2)
def test_sites_lanes_and_the_rest_add_up_to_the_cost(priced):
    goal = priced.network.schema.goals[0]
    sign = 1 if goal.sense == "min" else -1
    terms = sign * priced.breakdown.query("objective == @goal.name").groupby("term")["value"].sum()
    answers = clsc.answers(priced)
    sites = answers["cost by site"].table
    is_freight = terms.index.str.startswith("transport")
    assert sites["freight"].sum() == pytest.approx(terms[is_freight].sum())
    by_leg = answers["lanes"].table.groupby("leg")["cost"].sum()
    for leg, cost in by_leg.items():
        assert cost == pytest.approx(terms.get(f"transport: {leg.replace(' ', '_')}", 0))
    assert answers["cost by kind"].table["amount"].sum() == pytest.approx(sign * priced.objectives[goal.name])
    if "Not put down" not in said(answers["cost by site"]):
        assert sites["total"].sum() == pytest.approx(terms.sum())


@pytest.mark.sampled(3)
def test_shares_of_service_and_returns_add_up(priced):
    answers = clsc.answers(priced)
    assert answers["service"].table["share"].sum() == pytest.approx(1)
    assert answers["returns"].table["share"].sum() == pytest.approx(1)


def test_the_cost_of_a_site_is_its_own(best):
    plant = best.open["plants"][0]
    tables = {name: best.network.expanded(name) for name in ("plants", "products")}
    products = tables["products"].set_index("product")
    sent = best.flows.query("leg == 'delivery' and `from` == @plant").groupby("product")["quantity"].sum()
    back = best.flows.query("leg == 'recovery' and `to` == @plant").groupby("product")["quantity"].sum()
    fixed = tables["plants"].set_index("site")["fixed_cost"][plant]
    expected = fixed + (sent * products["make_cost"]).sum() - (back * products["recovery_saving"]).sum()
    assert clsc.answers(best)["cost by site"].table.set_index("site")["at the site"][plant] == pytest.approx(expected)


def test_a_small_network_by_hand():
    answers = clsc.answers(clsc.solve(network(PLANTS, settings=EUROS), solver="highs"))
    assert answers["sites"].sentences == ("Open plants: Leeds.",)
    assert said(answers["objectives"]) == "The plan's cost is €1,990."
    assert answers["cost by site"].table.values.tolist() == [["plants", "Leeds", 1120, 870, 1990]]
    lanes = answers["lanes"]
    assert lanes.sentences == ("Leeds serves Derby and Exeter.",)
    assert lanes.table.iloc[:, 1:].values.tolist() == [
        ["Leeds", "Derby", 70, 10, 70, 1],
        ["Leeds", "Exeter", 40, 200, 800, 20],
    ]
    assert list(lanes.for_reading())[3:6] == ["Load (pallets)", "Distance (km)", "Cost (€)"]
    assert answers["use"].table.iloc[0][["used", "capacity", "use"]].tolist() == pytest.approx([110, 120, 110 / 120])
    assert "79.1 km on average" in said(answers["service"])


def test_loads_are_weights_and_means_over_scenarios():
    tables = {
        "products": "product,weight|machine,10",
        "scenarios": "scenario,probability|low,0.75|high,0.25",
        "demand": "site,scenario,demand|Derby,low,4|Derby,high,8",
    }
    answers = clsc.answers(clsc.solve(network(PLANTS, **tables), solver="highs"))
    assert answers["lanes"].table[["from", "load", "cost"]].values.tolist() == [["Leeds", 50, 50]]
    assert "from 948 in low (probability 75.0%) to 996 in high (probability 25.0%)" in said(answers["scenarios"])


@pytest.mark.slow
def test_a_limit_is_worth_what_one_more_unit_saves_in_all_scenarios(tmp_path):
    tables = {
        "sites": "role,site,status,capacity|plants,Leeds,open,50|plants,Luton,open,100",
        "scenarios": "scenario,probability|low,0.5|middle,0.25|high,0.25",
        "demand": "site,scenario,demand|Derby,low,40|Derby,middle,60|Derby,high,70",
    }
    clsc.write_report(clsc.solve(network(PLANTS, **tables), solver="highs"), tmp_path)
    (limit,) = clsc.answers(clsc.load_result(tmp_path))["limits"].table.to_dict("records")
    assert (limit["where"], limit["in scenarios"]) == ("Leeds (plants)", "middle and high")
    assert limit["one more unit is worth"] == pytest.approx(0.5 * (5 - 1))
    assert limit["1% more, at that rate"] == pytest.approx(0.5 * 0.5 * (5 - 1))


def test_what_is_not_delivered_is_not_served():
    example = clsc.load("robust", clsc.DATA / "robust" / "example" / "network")
    result = clsc.solve(example.scale("demand", "shortage_cost", 0.01), break_ties=False)
    scenarios = result["by_scenario"]
    short = scenarios["probability"] @ scenarios["shortage"]
    assert short > 0
    assert clsc.answers(result)["service"].table.set_index("distance")["load"]["not served"] == pytest.approx(short)


def test_the_gap_is_given_in_money(best):
    cost = best.objectives["cost"]
    in_euros = best.network.with_settings(currency="€")
    open_gap = clsc.Result(
        **vars(best) | {"network": in_euros, "status": "feasible", "bound": cost - 12_345, "gap": 0.02}
    )
    proof = said(clsc.answers(open_gap)["proof"])
    assert "not proven" in proof and "better by up to €12,345 (2.0%)" in proof
    unbounded = clsc.Result(**vars(best) | {"status": "feasible", "bound": None, "gap": None})
    assert "no bound" in said(clsc.answers(unbounded)["proof"])


def test_a_held_design_is_not_called_the_best_of_all(green, best):
    other = clsc.solve(green, force_shut=best.open["plants"][0])
    proof = said(clsc.answers(clsc.solve(green, design=other))["proof"])
    assert "the sites of a given design are kept" in proof and "under those conditions" in proof


@pytest.mark.slow
def test_the_saving_against_a_named_baseline(command, tmp_path):
    path = network(PLANTS, settings=EUROS).save(tmp_path / "in")
    assert command("solve", "general", path, "--open", "Luton", "--out", tmp_path / "both")[0] == 0
    assert command("solve", "general", path, "--baseline", tmp_path / "both", "--out", tmp_path / "best")[0] == 0
    page = (tmp_path / "best" / "report.html").read_text(encoding="utf-8")
    assert "Against the baseline “both”, whose cost is €2,010, it saves €20 (1.0%)." in page
    assert "it drops Luton (plants)" in page
    for flags in (
        ["--baseline", tmp_path / "nothing", "--out", tmp_path / "new"],
        ["--baseline", tmp_path / "both", "--out", tmp_path / "both"],
        ["--baseline", tmp_path / "both", "--out", tmp_path / "new", "--set", "currency=$"],
        ["--baseline", tmp_path / "both"],
    ):
        assert command("solve", "general", path, *flags)[:2] == (2, "")
    assert not (tmp_path / "new").exists()


@pytest.mark.slow
def test_dynamic_saves_against_the_sites_that_are_open_at_the_start():
    example = clsc.load("dynamic", clsc.DATA / "dynamic" / "example" / "network")
    roles = [role.name for role in example.schema.roles if role.opens]
    standing = example.replace(**{role: example[role].assign(initially_open=1) for role in roles})
    frozen = standing.scale("plant_expansion_capacity", "capacity", 0)
    for role in roles[1:]:
        frozen = frozen.scale(f"{role}_expansion", "capacity", 0)
    today = clsc.solve(frozen, force_open={role: standing.sets[role] for role in roles})
    answers = clsc.answers(clsc.solve(standing))
    assert answers["saving"].table["today"][0] == pytest.approx(today.objectives["profit"])
    assert "gains" in said(answers["saving"]) and "close" in said(answers["sites"])


@pytest.mark.sampled(1)
@pytest.mark.parametrize("order", [["cost", "co2"], ["co2", "cost"]])
def test_each_step_of_a_front_has_its_price_for_a_tonne(order):
    sites = "role,site,fixed_cost,fixed_co2|plants,Leeds,100,9000|plants,Luton,700,5000"
    both = network(PLANTS, sites=sites, demand="site,demand|Derby,10", settings=EUROS)
    front = clsc.pareto(both, 3, objectives=order, solver="highs")
    briefings = [clsc.answers(result) for result in front]
    steps = about_steps(front, briefings)
    assert steps.table["price for each tonne of CO2 saved"].tolist() == pytest.approx([(600 + 40) / 4])
    assert "Luton (plants)" in steps.table["what changes"][0] and "Leeds (plants)" in steps.table["what changes"][0]
    assert "No site is open in every plan." in about_points(front, briefings).sentences


@pytest.mark.parametrize(
    "value, unit, text",
    [
        (1234567.89, "€", "€1,234,568"),
        (-3.4, "$", "-$3.40"),
        (22.248552, "M€", "22.25 M€"),
        (3.217e-7, "", "0.0000003217"),
    ],
)
def test_figures_are_rounded_in_any_units(value, unit, text):
    assert amount(value, unit) == text


def test_rounding_hides_no_small_amount():
    assert column_as_text(pd.Series([12345.6, 0.04, 0, np.nan]), "") == ["12,346", "0.04", "0", ""]
    assert (percent(0.9998), percent(0.0002), percent(1 - 1e-12)) == ("99.9%", "0.02%", "100.0%")


def test_millions_are_rounded_in_a_headline():
    assert [roughly(14_650_538, unit) for unit in ("€", "EUR", "k€")] == [
        "€14.65 million",
        "14.65 million EUR",
        "14,650,538 k€",
    ]
    assert roughly(-2e9, "$") == "-$2 billion"


def test_there_is_one_today_whatever_the_objective():
    sites = "role,site,status,unit_cost,unit_co2|plants,Leeds,existing,1,9|plants,Luton,existing,50,1"
    both = network(PLANTS, sites=sites, demand="site,demand|Derby,10", settings=EUROS)
    saving = clsc.answers(clsc.solve(both, "co2", solver="highs"))["saving"]
    assert saving.table[["today", "this plan"]].values[:2].tolist() == [[10 * (1 + 2 + 1), 10 * (50 + 2 + 5)], [90, 10]]
    assert "is worse by €530" in said(saving) and "CO2 is lower by 80 kg" in said(saving)


@pytest.mark.slow
def test_a_plan_that_is_clean_by_doing_less_says_so(tmp_path):
    tables = {
        "sites": "role,site,unit_co2|plants,Leeds,1",
        "demand": "site,demand,shortage_cost|Derby,70,99|Exeter,30,99",
    }
    optional = network(PLANTS, settings=EUROS, **tables)
    whole = clsc.solve(optional, solver="highs")
    capped = clsc.solve(optional, caps={"co2": 85}, solver="highs")
    answers = clsc.answers(capped, baseline=whole)
    assert "coverage" not in clsc.answers(whole)
    assert said(answers["coverage"]) == "It serves 85.0% of the demand."
    assert "Exeter (50.0%)" in said(answers["service"]) and "co2 at most 85 kg" in said(answers["proof"])
    assert "serves 85.0% of the demand, not 100.0%" in said(answers["saving"])
    assert any("min_served" in warning for warning in capped.warnings)
    assert "serves 85.0% of the demand, not 100.0%" in choice({"whole": whole, "capped": capped})

    front = clsc.pareto(optional, 3, objectives=["cost", "co2"], solver="highs")
    briefings = [clsc.answers(result) for result in front]
    assert about_points(front, briefings).table["demand served"].tolist() == pytest.approx([1, 0.5, 0], abs=1e-5)
    assert about_steps(front, briefings).table["what changes"][0].startswith("Serves 50.0% of the demand, not 100.0%")


def choice(options):
    return " ".join(about_choice(options, {name: clsc.answers(result) for name, result in options.items()}))


def test_a_comparison_doubts_what_gaps_or_other_data_explain(green, best):
    other = clsc.solve(green, force_shut=best.open["plants"][0])
    assert "not proven" not in choice({"a": best, "b": other})
    loose = replace(other, bound=0.99 * best.objectives["cost"])
    assert "within the gap of the worse one" in choice({"a": best, "b": loose})
    smaller = clsc.solve(green.scale("demand", "demand", 0.9))
    assert choice({"a": best, "b": smaller}).startswith("The data is not that of “a” for “b” (in demand)")


def test_risk_and_profit_are_named():
    tables = {
        "scenarios": "scenario,probability|low,0.5|high,0.5",
        "demand": "site,scenario,demand,price|Derby,low,10,103|Derby,high,30,103",
        "settings": EUROS + "|cost_risk,0.5|cvar_level,0.5",
        "sites": "role,site|plants,Leeds",
    }
    text = said(clsc.answers(clsc.solve(network(PLANTS, **tables), solver="highs"))["objectives"])
    assert "€500 is a weight on risk" in text and "the mean is -€2,000" in text and "a profit of €1,500" in text


def test_a_search_for_one_objective_gets_the_page_of_one_plan(tmp_path):
    found = clsc.search(clsc.generate("reverse"), "sa", objective="cost", evaluations=100)
    clsc.write_report(found, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The decision" in page and "no bound" in page and "trade-off" not in page
    assert clsc.compare(tmp_path, found[0]).objectives["change"].tolist() == [0, 0]
