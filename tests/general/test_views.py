"""Figures, maps, workbooks and comparisons of networks whose roles and legs are their own."""

import itertools
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from general.random_networks import draw
from general.tangle import AWKWARD, best, tangle
from matplotlib.patches import FancyBboxPatch
from scipy.spatial.distance import pdist

import clsc_lib as clsc
from clsc_lib import plots
from clsc_lib.analysis.comparison import openings
from clsc_lib.export import maps, workbook
from clsc_lib.plots import map_data
from clsc_lib.plots.roles import role_looks

pytestmark = pytest.mark.filterwarnings("ignore::clsc_lib.network.InputWarning")


@pytest.fixture(scope="module")
def plain():
    return best(tangle())


@pytest.fixture(scope="module")
def awkward():
    return best(tangle(AWKWARD))


def texts(ax):
    ax.figure.draw_without_rendering()
    return [text for text in ax.texts if text.get_visible()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def lines_of(ax, leg):
    ax.figure.draw_without_rendering()
    return next(each for each in ax.collections if each.get_gid() == leg)


def chain(roles, **more):
    """One site in each role, in a row that ends at two customers. It has no distances."""
    return clsc.load(
        "general",
        {
            "sites": pd.DataFrame({"role": roles[::-1], "site": [f"the {role}" for role in roles[::-1]]}),
            "legs": pd.DataFrame({"leg": roles, "from": roles, "to": [*roles[1:], "customers"], "unit_cost": 1}),
            "demand": pd.DataFrame({"site": ["Ayr", "Ely"], "demand": 5}),
            "supply": pd.DataFrame({"role": [roles[0]], "unit_cost": 1}),
        }
        | more,
    )


def check_diagram(network):
    ax = plots.diagram(network)
    boxes = [text.get_window_extent() for text in texts(ax)]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in boxes)
    frames = [patch.get_window_extent() for patch in ax.patches if isinstance(patch, FancyBboxPatch)]
    assert len(frames) == len(network.schema.roles)
    for frame, title in zip(frames, boxes, strict=False):
        assert frame.contains(*title.min) and frame.contains(*title.max)
        assert not any(frame.overlaps(label) for label in boxes[len(frames) :])
    assert len(ax.lines) == len({(leg.source, leg.target, leg.reverse) for leg in network.schema.legs})
    for line in ax.lines:
        corners = ax.transData.transform(line.get_xydata())
        points = np.linspace(corners[:-1], corners[1:], 30).reshape(-1, 2)
        assert not any(frame.count_contains(points) for frame in frames)
    return ax


def test_legs_between_the_same_roles_share_an_arrow_and_one_to_its_own_role_is_a_loop():
    ax = check_diagram(tangle())
    assert {"road, rail,\nbarge", "transfer", "Hubs (3)"} <= {text.get_text() for text in ax.texts}
    hubs = ax.patches[1].get_bbox().padded(0.2)
    (loop,) = [line.get_xydata() for line in ax.lines if len(line.get_xydata()) > 2]
    assert hubs.contains(*loop[0]) and hubs.contains(*loop[-1])


def test_long_and_odd_names_fit_a_diagram():
    check_diagram(tangle(AWKWARD | {"plants": "Wiederaufbereitungsanlagen and other works"}))


@pytest.mark.sampled(3)
@pytest.mark.parametrize("seed", range(0, 60, 6))
def test_nothing_overlaps_in_the_diagram_of_a_random_network(seed):
    check_diagram(clsc.load("general", draw(seed)))


def test_a_network_that_only_takes_back_reads_from_left_to_right():
    ax = check_diagram(clsc.models.lookup("general").starters["take-back"]())
    assert "Forward" not in legend(ax)
    assert all(line.get_xdata()[0] < line.get_xdata()[-1] for line in ax.lines)


def test_a_model_without_roles_has_no_diagram():
    with pytest.raises(clsc.InputError, match="its own roles"):
        plots.diagram(clsc.models.lookup("general").schema)


def test_many_roles_all_look_different():
    looks = role_looks(chain([f"tier {n}" for n in range(30)]).schema)
    assert len(set(looks.values())) == 31


def test_legs_between_the_same_roles_are_told_apart_on_a_map(plain):
    ax = plots.map(plain)
    twins = [lines_of(ax, leg) for leg in ("road", "rail", "barge")]
    assert {"road", "rail", "barge"} <= set(legend(ax)) and "delivery" not in legend(ax)
    assert len({str(lines.get_linestyle()[0]) for lines in [*twins, lines_of(ax, "delivery")]}) == 4
    middles = np.array([curve[len(curve) // 2] for lines in twins for curve in lines.get_segments()])
    assert pdist(ax.transData.transform(middles)).min() > 8  # pixels


def test_a_map_of_one_period_has_that_periods_sites_and_expected_flows(plain):
    chosen = map_data.selection(plain.network, {"period": "Y1"})
    states = map_data.sites(plain.network, plain, chosen).set_index(["role", "site"])["state"]
    assert states.loc[:, "Ash"].to_dict() == {"plants": "open", "hubs": "shut", "customers": "fixed"}
    assert states["tips", "Elm"] == "shut"
    lanes = map_data.lanes(plain, map_data.selection(plain.network, {"period": "Y2", "leg": "delivery"}))
    assert lanes.set_index("to")["quantity"]["Dale"] == pytest.approx(0.25 * 150 + 0.75 * 200)


def test_without_any_distance_the_roles_stand_in_columns_in_the_order_of_the_flow():
    result = best(chain(["mines", "mills", "depots"]))
    places, _ = map_data.positions(result.network)
    assert list(places.sort_values("x").index[:3]) == ["the mines", "the mills", "the depots"]
    assert places["x"]["Ayr"] == places["x"]["Ely"] == places["x"].max()
    ax = plots.map(result)
    assert "by role" in ax.get_xlabel() and len(texts(ax)) == 5


def test_a_site_without_coordinates_stands_apart_from_those_that_it_serves():
    located = pd.DataFrame({"site": ["the depots", "Ayr", "Ely"], "x": [0, 30, 0], "y": [0, 0, 40]})
    places, kind = map_data.positions(chain(["mines", "depots"], locations=located))
    assert kind == "sketch" and pdist(places).min() > 15


def test_in_a_crowd_each_open_site_is_named():
    rng = np.random.default_rng(1)
    towns = [f"town {n}" for n in range(400)]
    x, y = np.column_stack([[0, 0], rng.normal(0, 1, (2, 400))])
    located = pd.DataFrame({"site": ["the depots", *towns], "x": x, "y": y})
    network = chain(["depots"], locations=located, demand=pd.DataFrame({"site": towns, "demand": 1}))
    for subject in network, best(network):
        assert [text.get_text() for text in texts(plots.map(subject))] == ["the depots"]


def test_a_timeline_marks_each_change_and_names_each_size(plain):
    ax = plots.timeline(plain)
    marks = {line.get_marker(): line.get_xdata().tolist() for line in ax.lines if len(line.get_xdata())}
    assert marks == {">": [0, 0, 1], "^": [1, 1], "v": [2, 2], "X": [0]}
    assert {"Opens", "Expands", "Shrinks", "Closes"} <= set(legend(ax))
    assert [text.get_text() for text in ax.texts] == ["small", "large", "small"] * 2


def test_a_timeline_marks_a_change_of_size_that_keeps_the_capacity():
    sites = pd.DataFrame({"role": "mills", "site": "Ash", "size": ["coal", "gas"], "fixed_cost": [9, 1]})
    sites["status"] = ["existing", ""]
    ax = plots.timeline(best(chain(["mills"], sites=sites, periods=pd.DataFrame({"period": ["a", "b"]}))))
    assert "Changes size" in legend(ax) and [text.get_text() for text in ax.texts] == ["gas"]
    assert "thick" not in ax.get_title()


def test_a_breakdown_of_many_terms_sums_the_small_ones_and_still_adds_up():
    products = [f"part {n}" for n in range(60)]
    supply = pd.DataFrame({"role": "mills", "product": products, "unit_cost": range(1, 61)})
    result = best(chain(["mills"], supply=supply, products=pd.DataFrame({"product": products})))
    ax = plots.breakdown(result)
    assert len(ax.patches) == 40 and ax.get_yticklabels()[-1].get_text() == "22 smaller terms"
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(10 * sum(range(1, 61)) + 600)


def test_an_objective_of_zero_has_an_empty_breakdown():
    ax = plots.breakdown(best(tangle(), "co2"))
    assert not ax.patches and ax.get_title() == "CO2 by term: 0 in all"


def test_awkward_names_are_drawn_as_they_are_spelt(awkward):
    assert {text.get_text() for text in texts(plots.map(awkward))} == {
        AWKWARD[site] for site in ("Ash", "Birch", "Cedar", "Dale", "Elm", "Fir")
    }
    assert [tick.get_text() for tick in plots.timeline(awkward).get_yticklabels()] == ["NA", "007", "=1+1", "7"]
    assert len(texts(plots.breakdown(awkward))) == (awkward.breakdown["objective"] == "cost").sum()


@pytest.mark.slow
def test_a_front_is_drawn_and_explored():
    front = clsc.pareto(tangle(AWKWARD), 3, objectives=["cost", "co2"], solver="highs", progress=False)
    assert plots.front(front).get_title() == "CO2 against cost: 3 plans, 3 designs"
    ax = plots.front(front, y="distance")
    ax.figure.draw_without_rendering()
    for label in ax.title, ax.yaxis.label:
        assert ax.figure.bbox.count_contains(label.get_window_extent().corners()) == 4
    controls, panes = plots.explorer(front).children
    point, period = controls.children
    picture = panes.children[1].children[0]
    seen = {bytes(picture.value)}
    for control, value in (period, "01"), (point, 2):
        control.value = value
        seen.add(bytes(picture.value))
    assert len(seen) == 3


def test_geojson_has_each_lane_and_each_site_in_each_role_and_the_map_keeps_text_inert(awkward, tmp_path):
    places = awkward.network["locations"].rename(columns={"x": "longitude", "y": "latitude"})
    result = best(
        awkward.network.replace(locations=places).scale("legs", "max_distance", 111).scale("legs", "rate", 0.01)
    )
    maps.write_geojson(result, tmp_path / "map.geojson")
    found = [each["properties"] for each in json.loads((tmp_path / "map.geojson").read_text("utf-8"))["features"]]
    lanes = {(each["leg"], each["from"], each["to"]) for each in found if "leg" in each}
    assert lanes == set(result.flows[["leg", "from", "to"]].itertuples(index=False, name=None))
    assert [each["role"] for each in found if each.get("site") == "NA"] == ["make / buy", "=1+1", "customers"]
    maps.write_map(result, tmp_path / "map.html")
    page = (tmp_path / "map.html").read_text("utf-8")
    assert "bergabe" in page and "<b>" not in page and "u003cb" not in page


def test_the_workbook_has_every_table_with_its_text_as_text(awkward, tmp_path):
    workbook.write(awkward, tmp_path / "results.xlsx", [clsc.answers(awkward)])
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert {"activities", "stock", "service", "by_site", "timeline"} <= set(awkward.tables)
    for name, table in awkward.tables.items():
        cells = table.astype(object).where(table.notna(), None)
        rows = book[name].iter_rows(values_only=True)
        assert list(rows) == [tuple(table), *cells.itertuples(index=False, name=None)], name
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_comparison_says_which_size_is_open_when(plain):
    assert openings(plain)["hubs", "Birch"] == "open; size small in period Y1, Y3; size large in period Y2"
    assert openings(plain)["hubs", "Cedar"] == "open; every period"
    quiet = best(plain.network.scale("demand", "demand", 0.3))
    sites = clsc.compare(plain, quiet).sites
    assert sites.loc[("plants", "Ash")].iloc[1] == "open; size small in every period"


def test_an_objective_that_only_one_network_has_is_not_compared_with_zero():
    located = pd.DataFrame({"site": ["the depots", "Ayr", "Ely"], "x": [0, 30, 0], "y": [0, 0, 40]})
    comparison = clsc.compare(best(chain(["depots"])), best(chain(["depots"], locations=located)))
    assert list(comparison.objectives.index) == ["cost"]
    assert set(comparison.breakdown.index.get_level_values("objective")) == {"cost"}
    assert any(note.endswith("has the objective distance.") for note in comparison.notes)


def test_a_plan_that_opens_nothing_is_compared(plain):
    sites = clsc.compare(plain, best(plain.network, "co2")).sites
    assert len(sites) == 4 and (sites.iloc[:, 1] == "shut").all()
