"""Rate cards in the papers' models: matrices, closed lanes, and the charge for a lane."""

import math
import shutil
from pathlib import Path

import pandas as pd
import pytest
from small import small

import clsc_lib as clsc
from clsc_lib.models.general.starters import smallest
from clsc_lib.scenarios.networks import mean_scenario

pytestmark = pytest.mark.filterwarnings("error::clsc_lib.network.InputWarning")

CASES = Path(__file__).parent / "meanings"


def case(folder, name, model="green", **texts):
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    for table, text in texts.items():
        (folder / f"{table}.csv").unlink(missing_ok=True)
        if text is not None:
            (folder / f"{table}.csv").write_text(text)
    return clsc.load(model, folder)


def best(network, **options):
    result = clsc.solve(network, solver="highs", break_ties=False, **options)
    return result.objectives[result.objective]


@pytest.mark.parametrize(
    ("texts", "cost"),
    [
        ({}, 100),
        ({"lane_costs": ",Ash,Elm\nMill,2,\n"}, 120),
        ({"lane_costs": "Rates for 2027\n\nfrom/to,Mill,Ash,Elm\nMill,-,2,4\nAsh,2,-,9\nElm,4,9,-\n"}, 100),
        ({"lane_costs": None, "delivery_costs": ",Ash,Elm\nMill,2,4\n"}, 100),
        ({"lane_costs": "from,to,unit_cost\nMill,Ash,2\n", "Delivery Costs": ",Elm\nMill,4\n"}, 100),
    ],
)
def test_a_matrix(tmp_path, texts, cost):
    network = case(tmp_path / "folder", "rate-card-matrix", **texts)
    assert best(network) == pytest.approx(cost)
    assert clsc.load("green", network.save(tmp_path / "folder", overwrite=True)).digest() == network.digest()


def test_a_matrix_in_a_workbook_and_in_python(tmp_path):
    network = clsc.load("green", CASES / "inf-capacity")
    matrix = pd.DataFrame({"Ash": [2], "Elm": [4]}, index=["Mill"])
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        matrix.to_excel(book, sheet_name="lane_costs")
        for name, frame in network.tables.items():
            frame.to_excel(book, sheet_name=name, index=False)
    assert best(clsc.load("green", tmp_path / "book.xlsx")) == pytest.approx(100)
    assert best(network.replace(lane_costs=matrix)) == pytest.approx(100)
    assert best(network.replace(lane_costs=matrix.reset_index(names="from"))) == pytest.approx(100)
    assert best(network.replace(delivery_costs=matrix).replace(delivery_costs=matrix[["Ash"]] / 2)) == 110


@pytest.mark.slow
def test_general_takes_a_matrix_under_the_same_name():
    matrix = pd.DataFrame({"London": [1.0, math.inf]}, index=["Leeds", "Luton"])
    assert best(smallest().replace(lane_costs=matrix)) == best(smallest().replace(delivery_costs=matrix))
    assert best(smallest().replace(lane_costs=matrix)) != best(smallest())


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        ({"lane_costs": ",Ash,Elmm\nMill,2,4\n"}, "no role has this site. Did you mean 'Elm'"),
        ({"delivery_costs": ",Ash\nMill,3\n"}, "delivery_costs.csv, row 2, column Ash: lane_costs.csv gives"),
        ({"lane_costs": None, "delivery_costs": ",Mill\nAsh,3\n"}, "the leg delivery runs from plants"),
        ({"lane_costs": "form,to,unit_cots\nMill,Ash,3\n"}, "Did you mean 'from'"),
        ({"lane_costs": "from,to,unit_cost\nMill,Ash,-inf\n"}, "cannot be negative"),
    ],
)
def test_a_wrong_card_is_refused(tmp_path, texts, said):
    with pytest.raises(clsc.InputError, match=said):
        case(tmp_path, "rate-card-matrix", **texts)


def test_inf_closes_one_way(tmp_path):
    assert best(case(tmp_path, "closed-by-rate-card")) == pytest.approx(10 * 8)


def test_a_diagnosis_names_the_card(tmp_path):
    result = clsc.solve(case(tmp_path, "rate-card-matrix", lane_costs=",Ash,Elm\nMill,2,inf\n"))
    assert "Mill → Elm (inf in the table lane_costs)" in " ".join(result.diagnosis)


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("model", "keys"),
    [
        ("green", [[], ["product"]]),
        ("robust", [[], ["vehicle"], ["scenario"]]),
        ("dynamic", [["product", "period"]]),
        ("reverse", [["scenario"]]),
        ("sustainable", [[]]),
    ],
)
def test_inf_is_a_price_that_nobody_pays(model, keys):
    network = small(model)
    flows = clsc.solve(network, solver="highs", break_ties=False).flows
    heaviest = flows[flows["leg"] == "return"].nlargest(1, "quantity")
    column = network["lane_costs"].columns[-1]
    for further in keys:
        lane = heaviest[["leg", "from", "to", *further]]
        closed = network.replace(lane_costs=lane.assign(**{column: math.inf}))
        result = clsc.solve(closed, solver="highs", break_ties=False)
        wanted = best(network.replace(lane_costs=lane.assign(**{column: 1e9})), plain=True)
        assert result.objectives[result.objective] == pytest.approx(wanted, rel=1e-5)
        assert result.flows.merge(lane).empty
        if further == ["scenario"]:
            assert mean_scenario(closed).may_flow("return").sum() < mean_scenario(network).may_flow("return").sum()


def test_the_audit_sees_goods_on_a_lane_that_is_closed_for_their_product():
    result = clsc.solve(small("green"))
    lane = result.flows.head(1)[["leg", "from", "to", "product"]]
    closed = small("green").replace(lane_costs=lane.assign(unit_cost=math.inf))
    assert closed.is_open("delivery").all()
    ledger = clsc.results.audit.inspect(closed, result.tables, clsc.models.lookup("green").audit)
    assert ledger.faults[0].startswith("closed delivery lane")


def test_a_lane_is_not_closed_for_one_vehicle(tmp_path):
    vehicles = "vehicle,capacity,rate\nvan,100,0\nlorry,200,0\n"
    card = "leg,from,to,vehicle,fixed_cost\ndelivery,Mill,Ash,van,inf\n"
    with pytest.raises(clsc.InputError, match="row 2, column vehicle: inf closes a lane for every vehicle or for none"):
        case(tmp_path, "charge-per-lane", "sustainable", vehicles=vehicles, lane_costs=card)


def test_the_charge_for_a_lane_has_its_own_name(tmp_path):
    with pytest.warns(UserWarning, match="column unit_cost: this is paid once for the lane.*fixed_cost"):
        assert best(case(tmp_path, "charge-per-lane", "sustainable")) == pytest.approx(7)
    for card in "leg,from,to,fixed_cost\ndelivery,Mill,Ash,7\n", ",Ash\nMill,7\n":
        assert best(case(tmp_path, "charge-per-lane", "sustainable", lane_costs=card)) == pytest.approx(7)
    with pytest.raises(clsc.InputError, match="Keep one of the two"):
        case(tmp_path, "charge-per-lane", "sustainable", lane_costs="from,to,fixed_cost,unit_cost\nMill,Ash,7,1\n")
