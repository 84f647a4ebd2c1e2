"""`clsc check general`: what it understood, and its warnings."""

import json

import pytest
from general.typed import (
    ON_CARD,
    PLAIN,
    TAKE_BACK,
    TWO_PERIODS,
    TWO_PRODUCTS,
    TWO_SCENARIOS,
    assert_findings,
    load,
    write,
)
from openpyxl import load_workbook

import clsc_lib as clsc
from clsc_lib.cli import main

ASSEMBLY = {
    "products": "product / bike / frame / wheel",
    "demand": "site,product,demand / Derby,bike,70 / Exeter,bike,40",
    "supply": "role,product / plants,frame / plants,wheel",
    "recipes": "process,product,input,output / assemble,frame,1, / assemble,wheel,2, / assemble,bike,,1",
    "processes": "role / plants",
}
CARRIES_NOTHING = ("legs", "can carry nothing")

# The tables, the table and words of each warning, and whether the tables alone rule out every plan.
TRAPS = {
    "nothing is supplied": ({"supply": None}, [CARRIES_NOTHING, ("demand", "no site can supply it")], True),
    "a recipe lacks an input": (
        ASSEMBLY | {"supply": "role,product / plants,frame"},
        [("demand", "'bike' is demanded at Derby, Exeter, and nothing can bring it there")],
        True,
    ),
    "a customer out of reach": (
        {"distances": "from,to,distance / Leeds,Exeter,inf / Luton,Exeter,inf"},
        [("demand", "at Exeter, and nothing can bring it there: no lane leads there")],
        True,
    ),
    "every site is shut": (
        {"sites": "role,site,status / plants,Leeds,shut"},
        [("demand", "nothing can bring it there")],
        True,
    ),
    "returns without a leg": (
        {"returns": "site,amount / Derby,5"},
        [("returns", "comes back at Derby, and no chain can take it")],
        True,
    ),
    "a by-product that nobody takes": (
        TAKE_BACK
        | {
            "products": "product / new / used / scrap",
            "demand": "site,product,demand / Derby,new,70",
            "supply": "role,product / plants,new",
            "disposal": None,
            "return_rates": "sold,returned,share / new,used,0.5",
            "recipes": "process,product,input,output / repair,used,1, / repair,new,,0.5 / repair,scrap,,0.5",
            "processes": "role / plants",
        },
        [("return_rates", "'used' comes back at Derby, and no chain can take it")],
        True,
    ),
    "a role without a leg": ({"sites": PLAIN["sites"] + " / depots,Derby,,"}, [("legs", "role 'depots'")], False),
    "a leg without a price": (
        {"legs": PLAIN["legs"] + " / rail,plants,customers,"},
        [("legs", "'rail' has no lane: it has no rate")],
        False,
    ),
    "a leg that is too short": (
        {"legs": "leg,from,to,rate,max_distance / road,plants,customers,1, / van,plants,customers,1,5"},
        [("legs", "'van' has no lane: each pair")],
        False,
    ),
    "a process that nobody runs": (
        {"recipes": "process,product,input / burn,goods,1"},
        [("recipes", "nobody can run the process 'burn'")],
        False,
    ),
    "rows that allow nothing": (
        TWO_PRODUCTS
        | {"supply": "site,product,capacity / Leeds,bike, / Leeds,frame, / Luton,,5", "stock": "role / plants"},
        [("supply", "'Luton' name no product"), ("stock", "'plants' name no product")],
        False,
    ),
    "a lag past the last period": ({"return_rates": "lag,share / 1,0.5"}, [("return_rates", "every lag")], False),
    "more sites than there are": (
        {"roles": "role,min_open / plants,3", "groups": "group,site,min_open / north,Leeds,2"},
        [("roles", "sites that can open"), ("groups", "sites that can open")],
        True,
    ),
    "fewer sites than must stay": (
        {"sites": "role,site,status / plants,Leeds,open / plants,Luton,open", "roles": "role,max_open / plants,1"},
        [("roles", "must stay open")],
        True,
    ),
    "limits that cross": (
        {
            "roles": "role,min_open,max_open / plants,2,1",
            "sites": "role,site,capacity,min_throughput / plants,Leeds,5,6 / plants,Luton,,",
            "legs": "leg,from,to,rate,min_share,max_share / road,plants,customers,1,0.6,0.5",
        },
        [("roles", "above its max_open"), ("sites", "above its capacity"), ("legs", "above its max_share")],
        True,
    ),
    "optional demand": ({"demand": "site,demand,shortage_cost / Derby,70,0"}, [("demand", "min_served")], False),
    "some optional demand": (
        {"demand": "site,demand,shortage_cost / Derby,70,50 / Exeter,40,"},
        [("demand", "min_served")],
        False,
    ),
    "optional returns": (
        TAKE_BACK | {"returns": "site,amount,leave_cost / Derby,5,9"},
        [("returns", "min_collected")],
        False,
    ),
    "a floor under optional demand": (
        {"demand": "site,demand,shortage_cost / Derby,70,50", "products": "product,min_served / goods,0.9"},
        [],
        False,
    ),
    "a second-hand market": ({"demand": "site,demand,shortage_cost / Derby,70, / Exeter,40,0"}, [], False),
}


@pytest.mark.sampled(6)
@pytest.mark.parametrize("case", TRAPS)
def test_a_trap_gets_a_warning(tmp_path, case):
    changes, expected, is_hopeless = TRAPS[case]
    network, warnings = load(tmp_path, changes)
    assert not any("co2 or distance" in warning.cause for warning in warnings)
    assert_findings([*warnings, *network.advice], [(table, None, None, words) for table, words in expected])
    assert bool(network.obstacles) == is_hopeless


def test_check_warns_of_optional_service(tmp_path, capsys):
    path = write(tmp_path, TRAPS["optional demand"][0], "folder")
    assert main(["check", "general", str(path), "--json"]) == 0
    (warning,) = json.loads(capsys.readouterr().out)["warnings"]
    assert "min_served" in warning["cause"]


def test_rows_that_were_hardly_meant_get_a_warning(tmp_path):
    changes = ON_CARD | {
        "demand": PLAIN["demand"] + " / Total,120",
        "lane_costs": "from,to,unit_cost / Leeds,,1 / Derby,Leeds,1 / Exeter,Leeds,1",
    }
    expected = [("demand", 4, "site", "sums the others"), ("lane_costs", 3, None, "no leg goes this way")]
    assert_findings(load(tmp_path, changes, "folder")[1], expected)


def test_names_that_differ_only_in_case_or_spacing_get_a_warning(tmp_path):
    changes = {
        "legs": "leg,from,to,unit_cost / delivery,plants,customers,1",
        "demand": "site,demand / New York,70 / New\u00a0York,40 / 1.1,5 / 11,5",
        "recipes": "process,product,input,output / sort,goods,1, / Sort,goods,,0.5",
        "processes": "process,role / sort,plants / Sort,plants",
    }
    expected = [("demand", 3, "site", "than 'New York'"), ("recipes", 3, "process", "than 'sort'")]
    assert_findings(load(tmp_path, changes, "folder")[1], expected)


def test_a_workbook_s_text_that_may_be_thousands_is_refused(tmp_path):
    path = write(tmp_path, {}, "workbook")
    book = load_workbook(path)
    book["sites"]["C2"] = "4.000"
    book.save(path)
    with pytest.raises(clsc.InputError, match="sheet sites, row 2, column fixed_cost.*4000 with a decimal comma"):
        clsc.load("general", path)
    assert clsc.load("general", path, settings={"decimal_mark": "comma"})["sites"]["fixed_cost"][0] == 4000


def test_check_says_what_it_understood(tmp_path, capsys):
    changes = {
        "sites": "role,site,status,capacity / plants,Leeds,existing,200 / plants,Luton,,100",
        "legs": "leg,from,to,rate,max_distance,single_source / road,plants,customers,1,40,1"
        " / back,customers,plants,1,,",
        "products": "product,min_collected / bike, / frame,0.5 / wheel,",
        "return_rates": "sold,returned,lag,site,share / bike,frame,0,,0.1 / bike,frame,1,Derby,0.25",
        "returns": "leave_cost / 3",
        "roles": "role,counts,max_open / plants,out,2",
        "groups": "group,site,min_open / north,Leeds,1",
        "settings": "name,value / interest_rate,0.05 / cost_risk,0.3",
    }
    folder = write(tmp_path, ASSEMBLY | TWO_PERIODS | TWO_SCENARIOS | changes)
    words = [
        "plants: 1 existing, 1 candidate, capacity counts what they send; they can supply frame, wheel; "
        "make bike from frame and wheel (assemble); at most 2 open",
        "group north: Leeds; at least 1 open",
        "customers: 2; they want bike, all of which must be delivered; "
        "they return frame, at least 50% of which must be collected",
        "bike comes back as frame: 10% in the same period, up to 25% after 1 period",
        "road: bike from plants to customers, on 2 lanes no longer than 40; each receiver has one source",
        "back: frame from customers to plants, on 4 lanes",
        "2 periods, 2030 to 2031, discounted at 5%",
        "2 scenarios, with one design for all: low, high; 30% of cost is that of the worst 10%",
        "objectives: cost, distance",
    ]
    assert main(["check", "general", str(folder)]) == 0
    assert capsys.readouterr().out.splitlines()[: len(words)] == words
    assert main(["check", "general", str(folder), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["in_words"] == words


def test_check_gives_warnings_and_errors_as_text_and_as_json(tmp_path, capsys):
    command = ["check", "general", str(write(tmp_path, {"returns": "site,amount / Derby,5"}))]
    assert main(command) == 0
    assert capsys.readouterr().err.startswith("warning: returns.csv: 'goods' comes back at Derby")
    assert main([*command, "--json"]) == 0
    assert [each["where"] for each in json.loads(capsys.readouterr().out)["warnings"]] == ["returns.csv"]

    write(tmp_path, {"supply": "site / York", "returns": "site,amount / Derby,-5"})
    assert main([*command, "--json"]) == 2
    places = [(each["where"], each["row"], each["column"]) for each in json.loads(capsys.readouterr().out)["problems"]]
    assert places == [("returns.csv", 2, "amount"), ("supply.csv", 2, "site")]


def test_search_is_refused_with_what_to_use_instead(tmp_path, capsys):
    assert main(["search", "general", str(write(tmp_path, {}))]) == 2
    message = capsys.readouterr().err
    assert "cannot be searched" in message and "`solve`" in message
