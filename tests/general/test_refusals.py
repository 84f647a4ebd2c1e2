"""Bad tables get every error at once, each with its sheet, row and cause, and none that only follows from another."""

import pytest
from general.typed import (
    FORMS,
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

import clsc_lib as clsc
from clsc_lib.network import NetworkError

TWO_ROLES = {
    "sites": "role,site / plants,Leeds / plants,Luton / depots,Leeds",
    "legs": "leg,from,to,rate / trunk,plants,depots,0.1 / delivery,depots,customers,0.1",
}
EXISTING = {"sites": "role,site,status / plants,Leeds,existing / plants,Luton,"}
BAD_SUPPLY = {"supply": "role,unit_cost / plants,2 / plants,3"}
REPEATED = ("supply", 3, "unit_cost", "repeats the key of row 2")

CASES = {
    # Tables and keys
    "no sites": (
        {"sites": None, "demand": "site,period,demand / Derby,2030,-1"},
        [("sites", None, None, "missing"), ("demand", 2, "demand", "negative"), ("demand", 2, "period", "left out")],
    ),
    "no legs": ({"legs": None} | BAD_SUPPLY, [("legs", None, None, "missing"), REPEATED]),
    "sites without rows": ({"sites": "role,site"}, [("sites", None, None, "no rows")]),
    "blank keys that define a set": (
        {
            "sites": PLAIN["sites"] + " / ,Derby,1,1 / plants,,1,1",
            "legs": PLAIN["legs"] + " / ,plants,customers,1",
            "products": "product,weight / goods,1 / ,2",
            "groups": "group,site / ,Leeds",
        },
        [
            ("sites", 4, "role", "blank"),
            ("sites", 5, "site", "blank"),
            ("legs", 3, "leg", "blank"),
            ("products", 3, "product", "blank"),
            ("groups", 2, "group", "blank"),
        ],
    ),
    "blank keys in recipes and roles": (
        {"recipes": "process,product,input / burn,,1 / ,goods,1", "roles": "role,max_open / ,1"},
        [("recipes", 2, "product", "blank"), ("recipes", 3, "process", "blank"), ("roles", 2, "role", "blank")],
    ),
    "a blank site creates no customer": ({"demand": "site,demand / ,70"}, [("legs", 2, "to", "no customers")]),
    "every wrong label of a row": (
        TWO_PRODUCTS | TWO_PERIODS | {"disposal": "site,product,period,scenario / Leds,bkie,2032,low"},
        [
            ("disposal", 2, "site", "Did you mean 'Leeds'"),
            ("disposal", 2, "product", "Did you mean 'bike'"),
            ("disposal", 2, "period", "does not list it"),
            ("disposal", 2, "scenario", "left out"),
        ],
    ),
    "a product without the table products": (
        {"demand": "site,product,demand / Derby,bike,70 / Exeter,bike,40"},
        [("demand", 2, "product", "products, which lists them, is left out")],
    ),
    "a misspelt table and column": (
        {"supply": None, "suply": "role,unit_cots / plants,x"},
        [
            ("suply", None, None, "Did you mean 'supply'"),
            ("suply", "header", "unit_cots", "Did you mean 'unit_cost'"),
            ("suply", 2, "unit_cost", "number"),
        ],
    ),
    # A table that is beyond use hides nothing in the others.
    "broken locations": (
        {"locations": "site,x / Leeds,0"} | BAD_SUPPLY,
        [("locations", "header", None, "x and y"), REPEATED],
    ),
    "broken products": (
        {"products": "weight / 1", "demand": "site,product,demand / Derby,bike,70"} | BAD_SUPPLY,
        [("products", "header", "product", "missing"), REPEATED],
    ),
    "broken periods": (
        {"periods": "period", "demand": "site,period,demand / Derby,2030,70"} | BAD_SUPPLY,
        [("periods", None, None, "no rows"), REPEATED],
    ),
    "broken recipes": (
        {"recipes": "process,input / burn,1", "processes": "process,role / burn,plants"} | BAD_SUPPLY,
        [("recipes", "header", "product", "missing"), REPEATED],
    ),
    "broken legs": (
        {"legs": "from,to / plants,customers", "lane_costs": "leg,unit_cost / delivery,1"} | BAD_SUPPLY,
        [("legs", "header", "leg", "missing"), REPEATED],
    ),
    "broken sites": (
        {"sites": "site / Leeds"} | BAD_SUPPLY,
        [("sites", "header", "role", "missing"), REPEATED],
    ),
    # Layers
    "two rows fill one column": (BAD_SUPPLY, [REPEATED]),
    "a site names its role": (
        {"supply": "role,site,unit_cost / plants,Leeds,2 / ,Leeds,2"},
        [REPEATED],
    ),
    "neither row is more specific": (
        TWO_PERIODS | {"demand": "site,period,demand / Derby,,70 / ,2031,40"},
        [("demand", 3, "demand", "row 2 (70) gives another demand for site 'Derby', period '2031'")],
    ),
    "a wrong figure brings on no dispute": (
        TWO_PERIODS | {"demand": "site,period,demand / Derby,,70 / ,2031,40 / Derby,2031,-5"},
        [("demand", 4, "demand", "negative")],
    ),
    # Roles and sites
    "customers in sites": ({"sites": PLAIN["sites"] + " / customers,Derby,,"}, [("sites", 4, "role", "no row here")]),
    "customers where only the user's roles may be": (
        dict.fromkeys(("supply", "disposal", "stock", "availability"), "role / customers")
        | {"groups": "group,site / north,Derby", "processes": "role,process / customers,burn"}
        | {"recipes": "process,product,input / burn,goods,1"},
        [(name, 2, "role", "your own roles") for name in ("supply", "disposal", "stock", "availability", "processes")]
        + [("groups", 2, "site", "does not list it")],
    ),
    "a name in two roles": (TWO_ROLES | {"supply": "site / Leeds"}, [("supply", 2, "site", "Name the role too")]),
    "a site of another role": (
        TWO_ROLES | {"supply": "role,site / depots,Luton"},
        [("supply", 2, "site", "among the depots")],
    ),
    "a grant to nobody": (
        {"supply": "unit_cost / 2", "stock": "holding_cost / 1", "groups": "group,max_open / north,1"},
        [(name, 2, None, "neither a role nor a site") for name in ("supply", "stock", "groups")],
    ),
    "a role named for a key": (
        {"sites": PLAIN["sites"] + " / period,Derby,,"},
        [("sites", 4, "role", "another name")],
    ),
    "a size without a name": (
        {"sites": "role,site,size,capacity / plants,Leeds,,100 / plants,Leeds,large,200"},
        [("sites", 2, "size", "name each one's size")],
    ),
    "two sizes without a name": (
        {"sites": "role,site,fixed_cost,capacity / plants,Leeds,,100 / plants,Leeds,5, / plants,Leeds,,200"},
        [("sites", row, "size", "name each one's size") for row in (2, 3, 4)],
    ),
    "two sizes today": (
        {"sites": "role,site,size,status / plants,Leeds,small,open / plants,Leeds,large,existing"},
        [("sites", 3, "status", "only one can be")],
    ),
    "unknown words": (
        TAKE_BACK
        | {
            "sites": "role,site,status,capacity / plants,Leeds,exsting,200",
            "roles": "role,counts / plants,both",
            "stock": "site,initial / Leeds,5",
        },
        [("sites", 2, "status", "Did you mean 'existing'"), ("roles", 2, "counts", "unknown counts")],
    ),
    "counts is not stated": (TAKE_BACK | {"roles": None}, [("roles", None, "counts", "in or out")]),
    "counts is blank": (TAKE_BACK | {"roles": "role,max_open / plants,1"}, [("roles", 2, "counts", "in or out")]),
    "a group's limits disagree": (
        {"groups": "group,site,max_open / north,Leeds,1 / north,Luton,2"},
        [("groups", 3, "max_open", "row 2 (1) gives another")],
    ),
    # Figures
    "figures out of range": (
        {
            "sites": "role,site,fixed_cost,capacity,jobs / plants,Leeds,inf,-1,many",
            "legs": "leg,from,to,rate,max_share,single_source / delivery,plants,customers,-1,2,maybe",
            "demand": "site,demand,price,shortage_cost / Derby,inf,inf,-1",
            "roles": "role,min_open,max_open / plants,inf,1.5",
            "products": "product,weight,min_served / goods,-1,80",
            "availability": "share / -0.5",
        },
        [
            ("sites", 2, "fixed_cost", "finite"),
            ("sites", 2, "capacity", "negative"),
            ("sites", 2, "jobs", "number"),
            ("legs", 2, "rate", "negative"),
            ("legs", 2, "max_share", "between 0 and 1"),
            ("legs", 2, "single_source", "yes or no"),
            ("demand", 2, "demand", "finite"),
            ("demand", 2, "price", "finite"),
            ("demand", 2, "shortage_cost", "negative"),
            ("roles", 2, "min_open", "finite"),
            ("roles", 2, "max_open", "whole"),
            ("products", 2, "weight", "negative"),
            ("products", 2, "min_served", "40%"),
            ("availability", 2, "share", "negative"),
        ],
    ),
    "settings": (
        {"settings": "name,value / cost_risk,2 / cvar_level,1 / interest_rate,-1 / road_factor,inf / carbon_prise,1"},
        [
            ("settings", 2, "value", "between 0 and 1"),
            ("settings", 3, "value", "below 1"),
            ("settings", 4, "value", "negative"),
            ("settings", 5, "value", "finite"),
            ("settings", 6, "name", "Did you mean 'carbon_price'"),
        ],
    ),
    "probabilities": (
        {"scenarios": "scenario,probability / low,0.5 / high,0.4"},
        [("scenarios", None, "probability", "sums to 0.9")],
    ),
    "no probabilities": ({"scenarios": "scenario / low / high"}, [("scenarios", "header", "probability", "missing")]),
    # Legs and lanes
    "a leg's ends": (
        {"legs": "leg,from,to,rate / a,plant,customers,1 / b,plants,,1 / c,customers,customers,1"},
        [("legs", 2, "from", "Did you mean 'plants'"), ("legs", 3, "to", "needs a role"), ("legs", 4, None, "join")],
    ),
    "a leg's rows disagree": (
        TWO_PRODUCTS
        | {"legs": "leg,product,from,to,rate,max_distance / a,bike,plants,customers,1,50 / a,frame,,plants,2,60"},
        [("legs", 3, "to", "row 2 gives 'customers'"), ("legs", 3, "max_distance", "row 2 (50) gives another")],
    ),
    "the rows of a leg with a wrong end disagree": (
        TWO_PRODUCTS | {"legs": "leg,product,from,to,max_share / a,bike,plant,customers,0.5 / a,frame,,,0.6"},
        [("legs", 2, "from", "not a role"), ("legs", 3, "max_share", "gives another")],
    ),
    "a card's labels": (
        {"lane_costs": "leg,from,to,unit_cost / delivry,Leeds,Derby,1 / delivery,Derby,Leeds,1 / ,York,,1"},
        [
            ("lane_costs", 2, "leg", "Did you mean 'delivery'"),
            ("lane_costs", 3, "from", "goes from plants"),
            ("lane_costs", 3, "to", "goes to customers"),
            ("lane_costs", 4, "from", "no role has this site"),
        ],
    ),
    "a lane's figures by product": (
        TWO_PRODUCTS | {"lane_costs": "leg,product,unit_cost,fixed_cost,capacity / delivery,bike,-inf,5,10"},
        [
            ("lane_costs", 2, "unit_cost", "only inf"),
            ("lane_costs", 2, "fixed_cost", "names no product"),
            ("lane_costs", 2, "capacity", "names no product"),
        ],
    ),
    "no geography": ({"locations": None}, [("locations", None, None, "the leg 'delivery' needs a distance")]),
    "a site that is nowhere": (
        {"demand": "site,demand / Derby,70 / Exetter,40", "sites": PLAIN["sites"] + " / plants,York,1,1"},
        [("demand", 3, "site", "Did you mean 'Exeter'"), ("sites", 4, "site", "neither coordinates nor distances")],
    ),
    "a pair without a distance": (
        {"locations": None, "distances": "from,to,distance / Leeds,Derby,30 / Leeds,Exeter,50 / Luton,Derby,50"},
        [("distances", None, None, "from 'Luton' to 'Exeter'")],
    ),
    "co2_rate needs a distance": (
        ON_CARD | {"legs": "leg,from,to,unit_cost,co2_rate / delivery,plants,customers,1,1"},
        [("locations", None, None, "needs a distance")],
    ),
    "max_distance needs a distance": (
        ON_CARD | {"legs": "leg,from,to,unit_cost,max_distance / delivery,plants,customers,1,40"},
        [("locations", None, None, "needs a distance")],
    ),
    # Returns, recipes and stock
    "return rates": (
        TWO_PRODUCTS
        | {"return_rates": "sold,returned,lag,site,share / ,,0,,1 / bike,frame,-1,Leeds,1 / bike,bike,0.5,,1"},
        [
            ("return_rates", 2, "sold", "several products"),
            ("return_rates", 2, "returned", "several products"),
            ("return_rates", 3, "lag", "whole number"),
            ("return_rates", 3, "site", "not a customer"),
            ("return_rates", 4, "lag", "whole number"),
        ],
    ),
    "a blank lag is 0": (
        {"return_rates": "lag,share / ,0.1 / 0,0.2"},
        [("return_rates", 3, "share", "repeats the key of row 2")],
    ),
    "a process without a recipe": (
        {"processes": "process,role / burn,plants / ,plants"},
        [("processes", 2, "process", "recipes, which lists them, is left out"), ("processes", 3, None, "no process")],
    ),
    "an empty recipe": (
        {"recipes": "process,product,input / idle,goods,0 / burn,goods,-1 / melt,gods,1"} | BAD_SUPPLY,
        [
            ("recipes", 2, "process", "takes nothing and gives nothing"),
            ("recipes", 3, "input", "negative"),
            ("recipes", 4, "product", "left out"),
            REPEATED,
        ],
    ),
    "initial stock": (
        TWO_PRODUCTS
        | TWO_PERIODS
        | EXISTING
        | {
            "stock": "role,site,product,period,initial / ,Leeds,bike,2030,5 / ,Leeds,,,5 / plants,,bike,,5"
            " / ,Luton,bike,,5"
        },
        [
            ("stock", 2, "initial", "no period"),
            ("stock", 3, "initial", "its product"),
            ("stock", 4, "initial", "its site"),
            ("stock", 5, "initial", "existing or open"),
        ],
    ),
    "scenarios disagree with a role's row": (
        TWO_SCENARIOS | {"availability": "role,scenario,share / plants,,0.5 / ,low,0"},
        [("availability", 3, "share", "neither is more specific")],
    ),
}


def problems(folder, changes, form):
    with pytest.raises(NetworkError) as caught:
        load(folder, changes, form)
    return caught.value.problems


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.sampled(52)
def test_every_error_is_told_once(tmp_path, case, form):
    changes, expected = CASES[case]
    header = None if form == "frames" else 1
    expected = [(table, header if row == "header" else row, *rest) for table, row, *rest in expected]
    assert_findings(problems(tmp_path, changes, form), expected)


@pytest.mark.parametrize("form", ["folder", "workbook"])
def test_a_matrix_is_checked_cell_by_cell(tmp_path, form):
    changes = {
        "delivery_costs": ",Derby,Exetr / Leeds,1,2 / Luton,dear,3 / York,4,5",
        "lane_costs": "leg,from,to,unit_cost / delivery,Leeds,Derby,6",
    }
    expected = [
        ("delivery_costs", 2, "Derby", "row 2 of"),
        ("delivery_costs", 1, "Exetr", "Did you mean 'Exeter'"),
        ("delivery_costs", 3, "Derby", "number"),
        ("delivery_costs", 4, None, "goes from plants"),
    ]
    assert_findings(problems(tmp_path, changes, form), expected)


def test_a_matrix_the_wrong_way_round_is_one_error(tmp_path):
    changes = {"delivery_costs": ",Leeds,Luton / Derby,1,2 / Exeter,3,4"}
    assert_findings(problems(tmp_path, changes, "folder"), [("delivery_costs", None, None, "senders down")])


def test_a_setting_from_outside_is_checked_too(tmp_path):
    with pytest.raises(NetworkError, match="settings override.*cvar_level must be below 1"):
        clsc.load("general", write(tmp_path, {}), settings={"cvar_level": 1})
