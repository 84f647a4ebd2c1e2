import numpy as np
import pandas as pd
import pytest

import clsc_lib as clsc
from clsc_lib.errors import InputError
from clsc_lib.heuristics.operators import CROSSOVERS, MUTATIONS
from clsc_lib.models.reverse import MODEL, experiments, instances
from clsc_lib.resources import DATA

PUBLISHED = DATA / "reverse" / "published"


def front(*points):
    return pd.DataFrame(points, columns=["cost", "delay"], dtype=float)


def test_the_generator_has_the_legible_ranges_of_table_5():
    printed = pd.read_csv(PUBLISHED / "table5.csv", index_col="parameter")
    assert list(printed.index) == list(experiments.SYMBOLS)
    for symbol, row in printed.dropna().iterrows():
        table, column = experiments.SYMBOLS[symbol]
        assert instances.RANGES[table][column] == (row["low"], row["high"])


def test_the_operators_are_those_of_table_8_in_its_order():
    printed = pd.read_csv(PUBLISHED / "table8.csv").groupby("name")["value"].agg(list)
    assert printed["crossover"] == list(CROSSOVERS)
    assert printed["mutation"] == list(MUTATIONS)


def test_the_network_has_the_nine_kinds_of_site_and_of_flow_of_fig_1():
    assert (len(MODEL.schema.roles), len(MODEL.schema.legs)) == (9, 9)


def test_a_draw_scales_fixed_costs_and_freight_and_nothing_else():
    network, factors = experiments.draw(2, 7)
    scaled = dict.fromkeys(("collection", "repair", "recycling", "disposal"), ("fixed_cost", "fixed costs"))
    scaled |= dict.fromkeys(("transport", "part_transport"), ("rate", "freight rates"))
    for name, table in clsc.generate("reverse", 2, 7, printed_fixed_costs=True).tables.items():
        expected = table.copy()
        if name in scaled:
            column, factor = scaled[name]
            expected[column] *= factors[factor]
        pd.testing.assert_frame_equal(network[name], expected)
    assert factors == experiments.draw(2, 7).factors != experiments.draw(1, 7).factors


@pytest.mark.slow
def test_the_factors_spread_over_their_ranges():
    factors = pd.DataFrame([experiments.draw(1, seed).factors for seed in range(20)])
    for name, (low, high) in experiments.ASSUMED.items():
        places = np.log(factors[name] / low) / np.log(high / low)
        assert 0 <= places.min() < 0.25 and 0.75 < places.max() <= 1


def test_the_even_price_follows_the_unit_of_time_and_needs_a_delay():
    network = clsc.generate("reverse", 1)
    in_half_units = network.scale("scenarios", "travel_time", 2)
    for column in ("repair_time", "allowed_time"):
        in_half_units = in_half_units.scale("products", column, 2)
    price = experiments.even_price(MODEL.encode(network), seed=1)
    assert experiments.even_price(MODEL.encode(in_half_units), seed=1) == pytest.approx(price / 2)
    with pytest.raises(InputError, match="above 0"):
        experiments.even_price(MODEL.encode(network.scale("products", "allowed_time", 1e6)), seed=1)


def test_the_best_known_front_drops_what_is_beaten_and_keeps_the_first_of_equals():
    plans = front((30, 10), (10, 30), (20, 30), (10 - 1e-6, 30), (np.nan, np.nan), (40, 10)).set_axis(list("abcdef"))
    assert list(experiments.best_known(plans).index) == ["b", "a"]


def test_a_share_of_the_hypervolume_by_hand():
    pool = front((0, 10), (100, 0))
    assert experiments.hypervolume_share(pool[:1], pool) == pytest.approx(0.11 / 0.21)
    assert experiments.hypervolume_share(pool[:1], pool[:1]) == 1
