"""Cases whose optimum can be worked out on paper."""

import math

import pandas as pd
import pytest
from dynamic.line import events, line, terms

import clsc_lib as clsc

FORMS = "tight", "paper", "quadratic"


def solve(network, form="tight"):
    with clsc.build(network, form=form) as problem:
        result = clsc.solve(problem, solver="highs" if form == "tight" else "auto")  # HiGHS gets the accelerators' rows
    assert result.status == "optimal"
    return result


def test_every_term_of_one_period():
    network = line(
        [10],
        products={"recover_share": 0.5, "refurbish_share": 0.25, "refurbish_cost": 7, "disposal_cost": 9},
        materials={"rate": 0.5},
        bill_of_materials={"quantity": [3]},
        suppliers={"unit_cost": 2},
        plants={"fixed_cost": 50, "operating_cost": 5},
        production={"make_cost": [4], "recover_cost": 6},
        collection={"fixed_cost": 20, "unit_cost": 1},
        hybrids={"site": ["H"], "saving": 8},
        transport={"rate": [1]},
    )
    result = solve(network.replace(demand=network["demand"].assign(return_rate=0.4)))
    # 4 come back: 2 are recovered, 1 refurbished and 1 thrown away. So 8 are new, of 24 units of material.
    assert terms(result) == pytest.approx(
        {
            "revenue": 1000,
            "hybrid saving": 8,
            "opening": -70,
            "operating": -5,
            "materials": -48,
            "making": -40,
            "collecting": -4,
            "recovering": -12,
            "refurbishing": -7,
            "disposal": -9,
            "transport: supply": -24 * 0.5,
            "transport: shipment": -10 * 2,
            "transport: delivery": -10 * 4,
            "transport: return": -4 * 4,
            "transport: recovery": -2 * 2,
            "transport: refurbishing": -3,
            "transport: disposal": -8,
        }
    )
    assert result.details == pytest.approx({"revenue": 1000, "cost": 290, "cost_gap": 0})


def test_cash_flow_is_discounted_from_the_second_period():
    result = solve(line(plants={"fixed_cost": 300}, settings={"interest_rate": 0.25}))
    assert result["by_period"]["cash_flow"].tolist() == pytest.approx([700, 2000])
    assert result["by_period"]["present_value"].tolist() == pytest.approx([700, 1600])
    assert result.objectives["profit"] == pytest.approx(2300)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("operating", "cost", "story"), [(20, 30 + 60, ["opens", "", ""]), (50, 60 + 5 + 100, ["opens", "closes", "opens"])]
)
def test_a_plant_closes_for_a_slack_period_if_that_pays(form, operating, cost, story):
    result = solve(line([10, 0, 10], plants={"fixed_cost": 30, "closing_cost": 5, "operating_cost": operating}), form)
    assert result.details["cost"] == pytest.approx(cost)
    assert events(result, "plants") == story


@pytest.mark.parametrize("form", FORMS)
def test_a_sale_worth_more_than_the_opening_is_paid_only_on_closing(form):
    result = solve(line([10, 10, 0], plants={"fixed_cost": 30, "closing_cost": -45}), form)
    assert result.details["cost"] == pytest.approx(30 - 45)
    assert events(result, "plants") == ["opens", "", "closes"]


def test_an_existing_site_pays_to_close_and_not_to_open():
    site = {"fixed_cost": 500, "closing_cost": 7, "operating_cost": 9, "initially_open": 1}
    result = solve(line(plants=site, disposal=site))
    assert terms(result) == pytest.approx({"revenue": 3000, "operating": -18, "closing": -7})
    assert (events(result, "plants"), events(result, "disposal")) == (["", ""], ["closes", ""])


def test_only_the_first_period_says_what_is_initially_open():
    result = solve(line(plants={"site": "P", "period": ["t1", "t2"], "fixed_cost": 40, "initially_open": [0, 1]}))
    assert terms(result)["opening"] == -40


def test_a_site_expands_once_as_late_as_it_can_and_then_stays_open():
    network = line(
        [100, 120, 150, 0],
        {"interest_rate": 1},
        plant_capacity={"make_capacity": 1000},
        distribution={"operating_cost": 8},
        levels={"level": ["small", "large"]},
        distribution_expansion={"level": ["small", "large"], "fixed_cost": [10, 60], "capacity": [30, 50]},
    )
    result = solve(network)
    assert result.details["cost"] == pytest.approx(60 / 2 + 8 * (1 + 1 / 2 + 1 / 4 + 1 / 8))
    assert events(result, "distribution") == ["opens", "expands", "", ""]
    assert set(result["distribution_expanded"]["level"]) == {"large"}


def test_stock_bridges_a_peak_at_the_plant_first_and_then_at_the_centre():
    network = line(
        [10, 130],
        plants={"storage_capacity": 25},
        production={"holding_cost": [1]},
        distribution={"capacity": 130},
        distribution_costs={"holding_cost": [3]},
    )
    assert terms(solve(network))["holding"] == pytest.approx(-(25 * 1 + 5 * 3))


def test_a_closed_plant_cannot_ship_its_stock():
    plants = {"operating_cost": 50, "storage_capacity": 100}
    result = solve(line(plants=plants))
    assert result.details["cost"] == pytest.approx(100)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("saving", "use", "cost"), [(6, 1, 10 - 12), (6, 0, 10), (-6, 1, 10 + 12)])
def test_a_hybrid_saves_or_costs_in_each_period(form, saving, use, cost):
    network = line(settings={"use_hybrids": use}, collection={"fixed_cost": 10}, hybrids={"saving": [saving]})
    result = solve(network.replace(demand=network["demand"].assign(return_rate=0.5)), form)
    assert result.details["cost"] == pytest.approx(cost)


def test_a_saving_for_all_sites_reaches_only_those_in_both_roles():
    network = line([10], distribution={"site": ["H", "M"], "fixed_cost": 1}, hybrids={"saving": [6]})
    assert terms(solve(network)) == pytest.approx({"revenue": 1000, "hybrid saving": 6, "opening": -1})


def test_closed_lanes_rate_cards_and_boundless_capacities():
    network = line(
        distribution={"site": ["H", "M"], "fixed_cost": [40, 1], "capacity": 1e12},
        distances={"from": ["P"], "to": ["M"], "distance": [math.inf]},
        lane_costs={"leg": ["delivery"], "from": "H", "to": "M", "period": "t2", "unit_cost": 2},
    )
    assert terms(solve(network)) == pytest.approx({"revenue": 3000, "opening": -40, "transport: delivery": -40})


def test_nothing_opens_without_demand():
    result = solve(line().scale("demand", "demand", 0))
    assert result.objectives == {"profit": 0}
    assert result.sites.empty and result["timeline"].empty


def test_demand_past_all_capacity_is_infeasible():
    assert clsc.solve(line([10, 101])).status == "infeasible"


def test_returns_above_demand_are_stocked_and_warned_of():
    network = line([10], products={"recover_share": 1}, distribution_costs={"holding_cost": [2]})
    result = solve(network.replace(demand=network["demand"].assign(return_rate=1.5)))
    assert terms(result)["holding"] == pytest.approx(-10)
    assert "return_rate of 1.5" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"products": {"recover_share": 0.7, "refurbish_share": 0.4}}, r"products.*sum to 1\.1"),
        (
            {"products": {"product": "p", "period": ["t1", "t2"], "recover_share": [0, 1], "refurbish_share": 0.4}},
            r"sum to 1\.4.*t2",
        ),
        ({"collection": {"site": ["X"]}, "hybrids": {"site": ["H"], "saving": 1}}, "collection does not list it"),
        ({"distribution": {"site": ["X"]}, "hybrids": {"site": ["H"], "saving": 1}}, "distribution does not list it"),
        ({"disposal_expansion": {"site": ["X"], "capacity": 5}}, "no table levels"),
        ({"plants": {"initially_open": 2}}, "initially_open"),
        ({"settings": {"interest_rate": -1}}, "interest_rate"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(clsc.InputError, match=f"(?s){message}"):
        line(**changes)


def test_an_unknown_form_or_size_is_refused():
    with pytest.raises(clsc.InputError, match="Did you mean 'tight'"):
        clsc.build(line(), form="tite")
    with pytest.raises(clsc.InputError, match="sizes 1 to 8"):
        clsc.generate("dynamic", 9)


def test_highs_refuses_the_quadratic_form():
    network = line(plants={"fixed_cost": 1})
    with clsc.build(network, form="quadratic") as problem, pytest.raises(clsc.SolverError, match="quadratic"):
        clsc.solve(problem, solver="highs")


def test_a_start_that_cannot_carry_the_flows_is_reported():
    idle = solve(line().scale("demand", "demand", 0))
    result = clsc.solve(line(), start=idle)
    assert result.status == "optimal" and "start" in result.warnings[0]


def test_the_timeline_draws_names_as_text():
    from matplotlib.figure import Figure

    name = r"$\nothing{$"
    places = pd.concat([line()["locations"], pd.DataFrame({"site": [name], "x": 2, "y": 0})])
    plants = {"site": [name], "operating_cost": 1}
    network = line([10, 0, 10], plants=plants, plant_capacity={"site": [name]}, locations=places.to_dict("list"))
    ax = clsc.plots.timeline(solve(network), ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert ax.get_yticklabels()[0].get_text() == r"\$\nothing{\$"
    assert [bar.get_x() for bar in ax.containers[0]] == [0, 2]
    with pytest.raises(clsc.InputError, match="over time"):
        clsc.plots.timeline(clsc.solve(clsc.generate("green")))
