"""The rules of docs/inputs.md, on tidy files."""

import math

import numpy as np
import pytest
from network.toy import FILES, load, problems

from clsc_lib.network import InputWarning

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(closes the way back|is at 0, 0)")


def test_sets_are_text_in_order_of_first_appearance(tmp_path):
    assert dict(load(tmp_path).sets) == {
        "product": ("a", "b"),
        "scenario": ("low", "high"),
        "level": (),
        "plants": ("007", "NA"),
        "customers": ("M1", "NA"),
    }


def test_left_out_keys_rows_and_columns(tmp_path):
    network = load(tmp_path)
    assert network.array("capacity", "capacity").tolist() == [[50, 50], [math.inf, math.inf]]
    assert network.array("demand", "demand").tolist() == [[[10, 10], [20.5, 20.5]], [[0, 0], [30, 30]]]
    assert (network.array("demand", "weight") == 1).all()
    assert network.array("expansion", "added").shape == (2, 0)
    assert list(network["demand"]) == ["site", "product", "demand"]
    assert network.expanded("demand").iloc[4].tolist() == ["NA", "a", "low", 0, 1]


def test_without_scenarios_there_is_one_that_is_certain(tmp_path):
    assert load(tmp_path, scenarios=None)["scenarios"].to_numpy().tolist() == [["base", 1.0]]


def test_a_blank_takes_the_default_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="products.csv, row 3, column back: .* default, 2,"):
        network = load(tmp_path, products="product,back\na,5\nb,\n")
    assert network.array("products", "back").tolist() == [5, 2]


@pytest.mark.parametrize("change", [{"Notes": "hello\n"}, {"products": "product,Notes\na,x\nb,y\n"}])
def test_what_is_unknown_is_passed_over_with_a_warning(tmp_path, change):
    with pytest.warns(InputWarning, match="Notes.* passed over"):
        assert load(tmp_path, **change).sets["product"] == ("a", "b")


def test_overrides_win_over_the_table(tmp_path):
    network = load(tmp_path, {"penalty": "inf", "optional": "5%"}, settings="name,value\nload,7\npenalty,3\n")
    assert dict(network.settings) == {"load": 7, "penalty": math.inf, "optional": 0.05}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"plants": None}, "plants: this table is missing"),
        ({"transport": None}, "transport: this table is missing, and it has no default for rate"),
        ({"plants": "site,fixed_cost\n"}, "plants.csv: the table has no rows"),
        ({"plants": "fixed_cost\n1\n"}, "plants.csv, row 1, column site: this key column is missing"),
        ({"plants": "site\n007\nNA\n"}, "plants.csv, row 1, column fixed_cost: this column is missing"),
        (
            {"plants": "site,fixed_cost\n007,1\nNA,\n"},
            "row 3, column fixed_cost: the cell is blank, and a value is required for site 'NA'",
        ),
        ({"plants": "site,fixed_cost\n007,1\nNA,inf\n"}, "row 3, column fixed_cost, value 'inf': must be a finite"),
        ({"plants": "site,fixed_cost\n007,1\nNA,nan\n"}, "value 'nan': not a number"),
        ({"plants": "site,fixed_cost\n007,1\nNA,#REF!\n"}, "value '#REF!': a formula has failed"),
        (
            {"plants": "site,fixed_cost,is_open\n007,1,0.5\nNA,1,TRUE\n"},
            "row 2, column is_open, value '0.5': must be a whole",
        ),
        ({"plants": "site,fixed_cost,Fixed Cost\n007,1,2\nNA,1,2\n"}, "fixed_cost is there twice"),
        ({"capacity": "site,capacity\n007,1\n"}, "capacity.csv: there is no row for site 'NA'"),
        ({"capacity": "site,capacity\n007,1\nNA,-2\n"}, "row 3, column capacity, value '-2': cannot be negative"),
        ({"capacity": "site,capacity\n007,1\nNA,2\n007,1\n"}, "row 4: repeats the key of row 2: site '007'"),
        (
            {"capacity": "site,capacity\n007,1\nNA,2\nM1,1\n"},
            "row 4, column site, value 'M1': the table plants does not",
        ),
        ({"capacity": "site,capacity\n007,1\nNA,2\n,1\n"}, "row 4, column site: the key is blank"),
        ({"capacity": "capacity\n1\n2\n"}, "row 3: a table without key columns has just one row"),
        (
            {"products": "product,scrap\na,40\nb,0\n"},
            "row 2, column scrap, value '40': must be between 0 and 1; for 40%",
        ),
        ({"products": "product,scarp\na,0\nb,0\n"}, "column scarp: unknown column. Did you mean 'scrap'?"),
        (
            {"products": "product,scrap,repair\na,0,0\nb,.5,.75\n"},
            "products.csv, row 3, column repair, value '0.75': scrap and",
        ),
        ({"setings": "name,value\n"}, "setings.csv: unknown table. Did you mean 'settings'?"),
        (
            {"settings": "name,value\nlaod,1\n"},
            "row 2, column name, value 'laod': unknown setting. Did you mean 'load'?",
        ),
        ({"settings": "name,value\nload,1\nLoad,2\n"}, "row 3, column name, value 'load': this setting is given twice"),
        (
            {"settings": "name,value\npenalty,1\nload,0\n"},
            "settings.csv, row 3, column value, value '0': load: must be",
        ),
        ({"overrides": {"load": "-1"}}, "settings override, value '-1': load cannot be negative"),
        ({"overrides": {"load": "lots"}}, "settings override, value 'lots': load: not a number"),
        ({"scenarios": "scenario,probability\nlow,0.25\nhigh,0.74999\n"}, "must sum to 1, but sums to 0.99999"),
        (
            {"expansion": "added\n5\n"},
            "expansion.csv, row 2: its rows are for each level, but there is no table levels",
        ),
        (
            {"transport": "leg,rate\ndelivery,1\nreturn,1\n"},
            "row 3, column leg, value 'return': not a leg of this table",
        ),
        ({"locations": "site,x,y\n007,0,0\nNA,3,0\nm1,3,4\n"}, "from '007' to 'M1' needs. Is 'm1' meant to be 'M1'?"),
        ({"locations": None}, "no lane has a length, such as '007' to 'M1'"),
        ({"locations": "site,x\n007,0\n"}, "give either x and y, or latitude and longitude"),
        (
            {"locations": "site,latitude,longitude\n007,91,0\nNA,3,0\nM1,3,4\n"},
            "value '91': must be between -90 and 90",
        ),
        (
            {"lane_costs": "leg,from,to,unit_cost\ndelivery,M1,NA,1\n"},
            "column from, value 'M1': the leg delivery runs from plants",
        ),
        ({"lane_costs": "leg,from,to,unit_cost\ndelivry,NA,M1,1\n"}, "Did you mean 'delivery'?"),
        ({"lane_costs": "leg,from,to,scenario,unit_cost\nreturn,M1,NA,low,1\n"}, "have no scenario"),
        (
            {"lane_costs": "from,to,product,scenario,unit_cost\n007,M1,a,,1\n007,M1,,low,2\n"},
            "row 3, column unit_cost: overlaps row 2",
        ),
    ],
)
def test_one_mistake_gives_one_problem(tmp_path, change, expected):
    (problem,) = problems(tmp_path, **change)
    assert expected in problem


def test_all_problems_come_at_once(tmp_path):
    found = problems(
        tmp_path,
        products="product,scrap,repair\na,40,0\nb,0.75,0.75\n",
        capacity="site,capacity\n007,-1\nNA,#REF!\n",
        demand=FILES["demand"] + "M1,c,1\n",
    )
    assert sorted(problem.split(", column")[0] for problem in found) == [
        "capacity.csv, row 2",
        "capacity.csv, row 3",
        "demand.csv, row 5",
        "products.csv, row 2",
        "products.csv, row 3",
    ]


def test_a_flood_of_like_problems_is_counted(tmp_path):
    found = problems(tmp_path, locations=FILES["locations"] + "".join(f"s{n},?,0\n" for n in range(1000)))
    assert len(found) == 51 and "950 more" in found[-1]


def test_distances_win_over_coordinates_and_hold_both_ways(tmp_path):
    assert load(tmp_path).distance("delivery").tolist() == [[5, 3], [4, 0]]
    network = load(tmp_path, distances="from,to,distance\nM1,007,9\n007,NA,1\nNA,007,2\nNA,M1,inf\n")
    assert network.distance("delivery").tolist() == [[9, 1], [0, 0]]
    assert network.distance("return").tolist() == [[9, 0], [2, 0]]
    assert network.is_open("return").tolist() == [[True, False], [True, True]]


def test_great_circle_kilometres(tmp_path):
    network = load(tmp_path, locations="site,latitude,longitude\n007,0,0\nNA,0,180\nM1,60,180\n")
    assert network.distance("delivery") == pytest.approx(6371.0088 * np.radians([[120, 180], [60, 0]]))


def test_a_lane_without_a_length_is_named(tmp_path):
    found = problems(tmp_path, locations=None, distances="from,to,distance\n007,M1,1\n007,NA,1\n")
    assert "from 'NA' to 'M1' has neither" in found[0]


@pytest.mark.parametrize(
    ("rows", "warning"), [("NA,NA,7", "distance 0 from itself"), ("007,NA,3\nm1,007,1", "Did you mean 'M1'")]
)
def test_distances_that_are_not_used_are_pointed_out(tmp_path, rows, warning):
    with pytest.warns(InputWarning, match=warning):
        network = load(tmp_path, distances=f"from,to,distance\n{rows}\n")
    assert network.with_settings(load=1).distance("delivery").tolist() == [[5, 3], [4, 0]]


def test_lane_costs_are_one_way_and_open_nothing(tmp_path):
    network = load(
        tmp_path,
        distances="from,to,distance\nNA,M1,inf\n",
        lane_costs="leg,from,to,product,scenario,unit_cost\n"
        "delivery,007,M1,b,high,9\nDelivery,007,M1,,,7\ndelivery,NA,M1,,,8\n",
    )
    cost = network.lane_cost("delivery")
    assert cost[0, 0].tolist() == [[7, 7], [7, 9]]
    assert cost[0, 1].tolist() == [[1.5, 1.5], [6, 6]]
    assert not cost[1, 0].any()
    assert network.lane_cost("return").tolist() == [[[10, 10], [0, 0]], [[6, 6], [0, 0]]]
    assert network.distance("delivery")[0, 0] == 5
