"""What the report tells a manager."""

import html

import pytest
from general.handy import LOOP, PLANTS, network

import clsc_lib as clsc

SIZES = (
    "role,site,size,status,fixed_cost,capacity|plants,Leeds,small,existing,100,80|plants,Leeds,large,candidate,200,300|"
    "plants,Luton,,existing,5000,200"
)


def answers(*arguments, **tables):
    return clsc.answers(clsc.solve(network(*arguments, **tables), solver="highs"))


def shares(answer):
    return dict(zip(answer.table.iloc[:, 0], answer.table["share"], strict=True))


def test_it_says_what_changes_and_when():
    demand = "site,period,demand|Derby,2030,30|Derby,2031,70|Exeter,,40"
    said = answers(PLANTS, sites=SIZES, periods="period|2030|2031", demand=demand)
    assert said["sites"].sentences == ("In 2030, close plants: Luton.", "In 2031, grow plants: Leeds (large).")


def test_it_gives_the_demand_in_each_band_of_distance():
    said = answers(PLANTS, demand="site,demand,shortage_cost|Derby,70,|Exeter,80,100", roles="role,max_open|plants,1")
    # Luton ships 70 over 50 and 30 over 30, at 700 + 200 + 440 + 5,000. Leeds, at 900 + 240 + 1,070 + 3,000, wins.
    expected = {"up to 50": 70, "50 to 100": 0, "100 to 150": 0, "150 to 200": 50, "not served": 30}
    assert shares(said["service"]) == pytest.approx({band: amount / 150 for band, amount in expected.items()})
    assert said["service"].sentences[0] == "80.0% of the demand is served."


@pytest.mark.slow
def test_returns_are_followed_through_recipes_to_their_end():
    said = answers(LOOP)
    assert said["returns"].sentences == ("75.0% of the returns are collected, by weight.",)
    assert shares(said["returns"]) == pytest.approx(
        {
            "delivered as machine": 180 / 400,
            "left with customers": 100 / 400,
            "disposed of as scrap, at yards": 90 / 400,
            "used up in strip, at yards": 30 / 400,
        }
    )


def test_the_saving_is_against_the_existing_sites_in_their_sizes():
    said = answers(PLANTS, sites=SIZES)
    today = 5100 + 220 + 70 + 120
    best = 200 + 220 + 70 + 800
    assert said["saving"].table.iloc[0].tolist() == pytest.approx(["Cost", "", today, best, today - best])
    assert "it saves 4,220 (76.6%)" in said["saving"].sentences[0]


def test_a_network_of_today_that_has_no_plan_is_explained():
    sites = "role,site,status,capacity|plants,Leeds,existing,100|plants,Luton,candidate,100"
    sentences = answers(PLANTS, sites=sites)["saving"].sentences
    assert "cannot do all that is asked" in sentences[0]
    assert "Plants (Leeds) can take 100, and must take 110" in sentences[1]


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    "duty",
    [
        {"returns": "product,leave_cost|used,inf"},
        {"products": "product,min_collected|machine,|used,0.5|core,|scrap,"},
    ],
)
def test_returns_that_need_a_new_site_are_why_today_has_no_plan(duty):
    said = answers(LOOP, processes="process,role|make,plants|strip,yards", **duty)
    assert "'used' comes back at Derby, and no chain can take it" in said["saving"].sentences[1]
    assert "meet demand" not in str(said["saving"])


def test_there_is_no_saving_where_nothing_exists():
    assert "saving" not in answers(PLANTS)
    with pytest.raises(clsc.InputError, match="no sites that exist today"):
        clsc.today(network(PLANTS))


@pytest.mark.slow
def test_the_page_holds_the_answers_as_text(tmp_path):
    name = "<b>Luton"
    result = clsc.solve(network({table: text.replace("Luton", name) for table, text in LOOP.items()}), solver="highs")
    clsc.write_report(result, tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert name not in page
    assert name not in clsc.answers(result)["sites"]._repr_html_()
    for answer in clsc.answers(clsc.load_result(tmp_path / "out")).values():
        assert all(sentence in html.unescape(page) for sentence in answer.sentences)


def test_what_weighs_nothing_is_still_missed():
    said = answers(
        PLANTS,
        products="product,weight|machine,1|licence,0",
        demand="site,product,demand,shortage_cost|Derby,machine,70,|Exeter,licence,10,1",
        supply="role,product,unit_cost|plants,machine,2|plants,licence,2",
        returns="site,product,amount,leave_cost|Derby,licence,5,1",
    )
    assert said["service"].sentences[0] == "Of licence, 100.0% is not served."
    assert said["returns"].sentences == ("Of licence, 100.0% is left.",)


def test_an_optional_market_does_not_dilute_the_service():
    said = answers(PLANTS, demand="site,demand,price,shortage_cost|Derby,70,,|Exeter,5000,30,0")
    assert said["service"].sentences[0] == "All demand is served."
    assert "buy 150 of goods" in said["service"].sentences[1]
    assert said["service"].table["load"].sum() == pytest.approx(70)
