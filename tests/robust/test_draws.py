import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.models.robust import draws

AS_PRINTED = {"cost_risk": 1, "co2_risk": 1, "violation_penalty": 5, "violation_co2": 0, "violate_all": 1}


@pytest.fixture(scope="module")
def cases():
    return [draws.draw(seed) for seed in range(30)]


def test_a_seed_gives_one_network(cases):
    assert draws.draw(3).network.digest() == cases[3].network.digest()
    assert len({case.network.digest() for case in cases}) == len(cases)


def test_the_inputs_fill_their_ranges(cases):
    drawn = pd.DataFrame(case.inputs for case in cases)
    assert list(drawn) == list(draws.LABELS)
    assert set(drawn["unit"]) == set(draws.UNITS)
    for name, each in draws.RANGES.items():
        assert each.low <= drawn[name].min() < each.at(0.25) < each.at(0.75) < drawn[name].max() <= each.high
    assert draws.Range("", 1, 100, logarithmic=True).at(0.5) == pytest.approx(10)


def test_what_the_paper_prints_is_kept(cases):
    network = cases[0].network
    published = pd.read_csv(clsc.DATA / "robust" / "published" / "table6.csv")
    sites = pd.concat([network[role] for role in ("plants", "collection", "disposal")], ignore_index=True)
    pd.testing.assert_frame_equal(sites, published[sites.columns], check_dtype=False)
    glass = clsc.generate("robust")
    for table in ("periods", "scenarios", "materials"):
        pd.testing.assert_frame_equal(network[table], glass[table])
    assert network["production"][["make_co2", "remake_co2"]].to_numpy().tolist() == [[0.453, 0.3624]]
    assert network["products"]["disposal_share"].tolist() == [0.1]
    assert network.settings["service_level"] == 0


def test_money_is_in_the_drawn_unit(cases):
    for network, inputs in cases:
        price = inputs["price"] / inputs["unit"]
        assert network.array("production", "make_cost") == pytest.approx(inputs["making"] * price)
        assert network.array("production", "holding_cost") == pytest.approx(inputs["holding"] * price)
        assert network.array("demand", "shortage_cost") == pytest.approx(inputs["shortage"] * price)
        offers = network["supply"].pivot_table("unit_cost", ["site", "material"], "quality")
        assert offers["medium"].to_numpy() == pytest.approx(inputs["material"] * price, rel=0.1)
        assert (offers["high"] / offers["medium"]).to_numpy() == pytest.approx(1 + inputs["premium"])
        large = network["transport"].set_index("vehicle").loc["truck20"]
        assert large["rate"] * inputs["unit"] * 1e6 == pytest.approx(inputs["fuel"] / 100 * inputs["diesel"])
        assert large["co2_rate"] == pytest.approx(inputs["fuel"] / 100 * 2.68)


def test_demand_and_roads_follow_the_inputs(cases):
    great_circle = clsc.generate("robust")["distances"]["distance"] / 1.3
    for network, inputs in cases:
        low, medium, high = network.array("demand", "demand").sum(axis=(0, 1, 2))
        assert medium == pytest.approx(inputs["load"] * 4 * 17_000, rel=0.1)
        assert [low / medium, high / medium] == pytest.approx([1 - inputs["drop"], 1 + inputs["rise"]])
        returned = network.array("demand", "returns") / network.array("demand", "demand") / inputs["returns"]
        assert 0.9 / 1.1 <= returned.min() < returned.max() <= 1.1 / 0.9
        assert (network["distances"]["distance"] / great_circle).between(1.15, 1.45).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_three_sizes_have_the_optimum_of_the_pooled_product(cases, seed):
    pooled = cases[seed].network.with_settings(**AS_PRINTED)
    mix = pd.DataFrame({"product": ["small", "medium", "large"], "share": [0.6, 0.3, 0.1]})
    demand = pooled["demand"].merge(mix, how="cross")
    demand[["demand", "returns"]] *= demand.pop("share").to_numpy()[:, None]
    split = pooled.replace(
        demand=demand,
        products=mix[["product"]].assign(disposal_share=0.1),
        production=pooled["production"].drop(columns="product"),
    )
    values = []
    for network in (pooled, split):
        with clsc.build(network) as problem:
            weight = np.mean(network.array("production", "make_cost")) / 100
            problem.minimise("blend", problem.objectives["cost"] + weight * problem.objectives["co2"])
            values.append(clsc.solve(problem, "blend", break_ties=False).objectives["blend"])
    assert values[0] == pytest.approx(values[1], rel=1e-5)


def test_the_case_with_slacks_is_settled_by_plain_branch_and_bound(monkeypatch):
    """The searches take many times as long on it, and the notebook solves it thousands of times."""
    monkeypatch.setattr("clsc_lib.solving.speed.race", lambda *_: pytest.fail("It was left to the searches."))
    network = draws.draw(1004).network.with_settings(service_level=0, **AS_PRINTED)
    assert clsc.solve(network, solver="highs", break_ties=False).status == "optimal"
