import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import clsc_lib as clsc
from clsc_lib.cli import main
from clsc_lib.models import lookup
from clsc_lib.scenarios import Trial, mean_scenario, recourse, stress_test, value_of_information


def shop(demands, probability=None, shortage_cost=math.inf, **settings):
    """Plants that make 10 for 100 and 30 for 160, with nothing else to pay."""
    names = [f"s{n}" for n in range(len(demands))]
    site = {"site": ["here"], "fixed_cost": 0, "capacity": 0}
    plants = {"site": ["small", "large"], "fixed_cost": [100, 160], "capacity": [10, 30]}
    tables = {
        "scenarios": {"scenario": names, "probability": probability or 1 / len(names)},
        "products": {"product": ["jar"]},
        "materials": {"material": ["sand"]},
        "supply": {"site": ["here"], "quality": "fine"},
        "plants": plants | {"storage_capacity": 0, "material_capacity": 0},
        "production": {"make_co2": [2], "remake_co2": 2},
        "collection": site,
        "disposal": site,
        "demand": {"site": "here", "scenario": names, "demand": demands, "shortage_cost": shortage_cost},
        "transport": {"vehicle": ["van"], "rate": 1},
        "locations": {"site": ["here", "small", "large"], "x": 0, "y": 0},
    }
    return clsc.load("robust", {name: pd.DataFrame(columns) for name, columns in tables.items()}, settings)


@pytest.fixture(scope="module")
def designs():
    return {"small": clsc.solve(shop([10])), "large": clsc.solve(shop([30]))}


@pytest.mark.parametrize("risk", [0, 3])
def test_values_summed_by_hand(risk):
    found = value_of_information(shop([4, 28], [0.75, 0.25], shortage_cost=30, cost_risk=risk))
    assert found.expected == pytest.approx({"deterministic": 100 + 0.25 * 18 * 30, "stochastic": 160, "foresight": 115})
    assert (found.status, found.vss, found.evpi) == ("optimal", pytest.approx(75), pytest.approx(45))
    assert (*found.vss_range, *found.evpi_range) == pytest.approx((75, 75, 45, 45), rel=1e-4)
    assert ("cost_risk was taken as 0" in repr(found)) == bool(risk)


def test_a_design_that_fails_has_an_infinite_vss():
    found = value_of_information(shop([4, 28], [0.75, 0.25]))
    assert (found.vss, found.evpi) == (math.inf, pytest.approx(45))
    assert found.by_scenario["deterministic"].isna().tolist() == [False, True]
    assert "1 of 2 scenarios, with probability 0.25" in found.warnings[0]
    with pytest.raises(clsc.NoSolutionError, match="infeasible"):
        value_of_information(shop([4, 99]))


def test_a_scenario_of_probability_zero():
    found = value_of_information(shop([4, 28], [1, 0], shortage_cost=30))
    assert (found.vss, found.evpi) == (0, 0)
    assert found.by_scenario["foresight"].tolist() == pytest.approx([100, 160])


def test_the_mean_scenario_averages_tables_and_lane_costs():
    card = {"leg": "delivery", "from": ["small", "large"], "to": "here", "scenario": ["s1", ""], "unit_cost": [8, 5]}
    mean = mean_scenario(shop([4, 28], [0.75, 0.25]).replace(lane_costs=pd.DataFrame(card)))
    assert mean.sets["scenario"] == ("mean",)
    assert (mean.array("demand", "demand").item(), mean.array("demand", "shortage_cost").item()) == (10, math.inf)
    assert mean.lane_cost("delivery").ravel().tolist() == [2, 5]


@pytest.mark.parametrize("columns", [1, 40, 10**6])
def test_failures_are_counted_in_batches_of_any_size(designs, monkeypatch, columns):
    monkeypatch.setattr(recourse, "BATCH_COLUMNS", columns)
    trial = stress_test(designs, shop([5, 20, 8, 35, 2], cost_risk=3))
    small = trial.by_scenario.query("design == 'small'")
    assert small["status"].tolist() == ["optimal", "infeasible", "optimal", "infeasible", "optimal"]
    assert small["co2"].dropna().tolist() == pytest.approx([10, 16, 4])
    assert trial.failures["failed"].tolist() == [2, 1]
    cost = trial.differences.iloc[0]
    assert cost[["design", "against", "scenarios"]].tolist() == ["large", "small", 3]
    assert cost["mean"] == pytest.approx(60)
    assert "small has no plan in 2 of 5" in repr(trial)


def test_intervals_agree_with_scipy():
    costs = np.random.default_rng(1).normal(50, 9, (2, 12))
    costs[0, :3] = np.nan
    rows = {"design": np.repeat(["a", "b"], 12), "scenario": [*range(12)] * 2, "probability": 1 / 12}
    trial = Trial(pd.DataFrame(rows | {"status": "", "cost": costs.ravel()}), confidence=0.9)
    for frame, tests in (
        (trial.failures, [stats.binomtest(failed, 12).proportion_ci(0.9) for failed in (3, 0)]),
        (trial.means, [stats.ttest_1samp(c, 0, nan_policy="omit").confidence_interval(0.9) for c in costs]),
        (trial.differences, [stats.ttest_rel(costs[1, 3:], costs[0, 3:]).confidence_interval(0.9)]),
    ):
        assert frame[["low", "high"]].to_numpy() == pytest.approx(np.array(tests))


def test_no_interval_without_a_sample(designs):
    trial = stress_test(designs["large"], shop([4, 28], [0.75, 0.25]))
    assert trial.means["mean"].tolist() == pytest.approx([160, 20])
    assert trial.means["low"].isna().all() and trial.failures["high"].isna().all()
    assert "not equally likely" in trial.warnings[0]
    hopeless = stress_test(designs["small"], shop([20, 28]))
    assert hopeless.failures["share"].item() == 1 and hopeless.means["mean"].isna().all()


def test_a_saved_design_on_other_data(designs, tmp_path, capsys):
    designs["small"].save(tmp_path / "small")
    assert stress_test(tmp_path / "small", shop([3, 4])).means["mean"].tolist() == pytest.approx([100, 7])
    shop([25], shortage_cost=30).save(tmp_path / "busy")
    assert main(["solve", "robust", str(tmp_path / "busy"), "--design", str(tmp_path / "small"), "--json"]) == 0
    assert '"cost": 550.0' in capsys.readouterr().out


def test_bad_requests(designs):
    for request, message in (
        (lambda: value_of_information(clsc.generate("green")), "no scenarios"),
        (lambda: value_of_information(shop([1]), "jobs"), "Unknown objective"),
        (lambda: stress_test(designs, shop([1]), confidence=95), "between 0 and 1"),
        (lambda: stress_test(list(designs.values()), shop([1])), "A design is"),
        (lambda: stress_test(designs, lookup("reverse").example()), "for the model robust"),
    ):
        with pytest.raises(clsc.InputError, match=message):
            request()


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("model", "objective"),
    [
        ("robust", "cost"),
        ("reverse", "delay"),
        pytest.param("sustainable", "cost", marks=pytest.mark.slow),
        ("sustainable", "social"),
    ],
)
def test_every_model_with_scenarios(model, objective):
    network = clsc.generate(model, scenarios=3) if model == "sustainable" else lookup(model).example()
    found = value_of_information(network, objective)
    best, sign = found.stochastic, -1 if objective == "social" else 1
    table = best["by_scenario"]
    assert {name: table["probability"] @ table[name] for name in best.objectives} == pytest.approx(best.objectives)
    assert found.expected["stochastic"] == pytest.approx(best.objectives[objective])
    assert sign * (found.expected["stochastic"] - found.expected["foresight"]) == pytest.approx(found.evpi, abs=1e-6)
    for label, row in found.by_scenario.set_index("scenario").iterrows():
        alone = clsc.solve(network.select(scenario=label), objective, design=found.deterministic, break_ties=False)
        assert row["deterministic"] == pytest.approx(alone.objectives.get(objective, math.nan), nan_ok=True)
