import itertools

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.patches import FancyBboxPatch
from scipy.spatial.distance import pdist, squareform

import clsc_lib as clsc
from clsc_lib import plots
from clsc_lib.plots import map_data
from clsc_lib.plots.roles import role_looks
from clsc_lib.plots.scales import Scale, rounded

BLUE, ORANGE = plots.PALETTE[:2]


def boxes(ax):
    ax.figure.draw_without_rendering()
    return [text.get_window_extent() for text in ax.texts if text.get_visible()]


def drawn(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def front_of(points, senses):
    results = [clsc.Result("optimal", dict(zip(senses, point, strict=True))) for point in points]
    return clsc.Front.of(results, senses, "test")


@pytest.fixture(scope="module")
def glass():
    """Several roles share each city."""
    network = clsc.load("robust", clsc.DATA / "robust" / "glass" / "network")
    return clsc.solve(network, gap=0.02, break_ties=False, progress=False)


def overlap(found):
    return any(a.overlaps(b) for a, b in itertools.combinations(found, 2))


@pytest.mark.sampled(2)
def test_a_diagram_has_every_role_and_leg_and_nothing_overlaps(solved):
    schema, ax = solved.network.schema, plots.diagram(solved.network)
    texts = boxes(ax)
    assert len(texts) == len(schema.roles) + len(schema.legs) + len(schema.hybrids) and not overlap(texts)
    frames = [patch.get_window_extent() for patch in ax.patches if isinstance(patch, FancyBboxPatch)]
    for frame, title in zip(frames, texts, strict=False):
        assert frame.contains(*title.min) and frame.contains(*title.max)
    for line, leg in zip(ax.lines, schema.legs, strict=False):
        assert line.get_color() == (ORANGE if leg.reverse else BLUE)
        points = ax.transData.transform(np.linspace(*line.get_xydata(), 50))
        assert not any(frame.contains(*point) for frame in frames for point in points)


def test_a_map_draws_each_lane_in_use_and_its_labels_keep_apart(solved):
    _, ax = pyplot.subplots(figsize=(4, 3))
    assert plots.map(solved, ax=ax) is ax
    lanes = {
        lines.get_gid(): len(lines.get_segments()) for lines in ax.collections if isinstance(lines, LineCollection)
    }
    assert lanes == solved.flows.drop_duplicates(["leg", "from", "to"])["leg"].value_counts().to_dict()
    assert len(boxes(ax)) > 5 and not overlap(boxes(ax))


def test_a_maps_flows_are_expected_over_scenarios_or_those_selected(solved):
    network, flows = solved.network, solved.flows
    chance = pd.Series({"": 1.0})
    if "scenario" in flows:
        chance = network.expanded("scenarios").set_index("scenario")["probability"]
        name = chance.index[-1]
        alone = map_data.lanes(solved, map_data.selection(network, {"scenario": name}))["quantity"].sum()
        assert alone == pytest.approx(flows["quantity"][flows["scenario"] == name].sum())
    weights = flows["scenario"].map(chance) if "scenario" in flows else 1
    assert map_data.lanes(solved, {})["quantity"].sum() == pytest.approx((flows["quantity"] * weights).sum())


def test_without_coordinates_the_layout_follows_the_distances(green):
    places = green.coordinates
    matrix = pd.DataFrame(squareform(pdist(places)), places.index.rename("from"), places.index.rename("to"))
    network = green.replace(locations=None, distances=matrix.stack().rename("distance").reset_index())
    sketch, kind = map_data.positions(network)
    assert kind == "sketch" and np.corrcoef(pdist(sketch.loc[places.index]), pdist(places))[0, 1] > 0.9
    assert "not a true map" in plots.map(network).get_xlabel()


def test_names_are_never_mathematics_nor_left_out_of_a_legend(green):
    network = clsc.load("green", {name: table.replace({"P1": r"$\nope{$"}) for name, table in green.tables.items()})
    assert len(boxes(plots.map(network))) > 10  # as mathematics it would not draw
    table = pd.DataFrame({"a": [1, 2], "$b_$": [2, 1]})
    ax = plots.front({"_mine": table, r"$\nope$": table + 1})
    ax.figure.draw_without_rendering()
    assert len(ax.get_legend().get_texts()) == 2


def test_a_front_shows_its_points_and_a_third_objective_as_colour():
    values = [{"a": 1.0, "b": 5.0, "c": 2.0}, {"a": 2.0, "b": 3.0, "c": 7.0}]
    senses = {"a": "min", "b": "min", "c": "max"}
    ax = plots.front(clsc.Front.of([clsc.Result("optimal", each) for each in values], senses, "test"), y="c")
    assert ax.collections[0].get_offsets().tolist() == [[1, 2], [2, 7]]
    assert ax.collections[0].get_array().tolist() == [5, 3] and "more is better" in ax.get_ylabel()


@pytest.mark.parametrize("names", [["", "", "far"], ["", "", ""]])
def test_a_point_with_a_blank_name_gets_neither_label_nor_leader(names):
    ax = plots.front(pd.DataFrame({"a": [1, 1.001, 9], "b": [5, 4.999, 1]}, index=names))
    ax.figure.draw_without_rendering()
    assert [(text.get_text(), text.xy) for text in ax.texts] == [("far", (9, 1))] * names.count("far")
    assert len(drawn(ax, "leaders")[0].get_path()) == 0


def test_the_bars_of_a_breakdown_add_up_and_the_users_style_is_kept(solved):
    with mpl.rc_context({"axes.grid": False, "font.size": 7}):
        for name, value in solved.objectives.items():
            assert sum(bar.get_width() for bar in plots.breakdown(solved, name).patches) == pytest.approx(value)
        assert (mpl.rcParams["axes.grid"], mpl.rcParams["font.size"]) == (False, 7)


def test_a_wrong_name_is_an_input_error(best):
    for draw in (
        lambda: plots.map(best, product="x"),
        lambda: plots.map(best, period=1),
        lambda: plots.breakdown(best, "x"),
    ):
        with pytest.raises(clsc.InputError, match="Unknown"):
            draw()


def test_each_lane_has_a_head_that_points_its_way_in_the_diagrams_colour(solved):
    ax = plots.map(solved)
    ax.figure.draw_without_rendering()
    for name in solved.flows["leg"].unique():
        (lines,) = drawn(ax, name)
        (heads,) = drawn(ax, f"{name} heads")
        colour = ORANGE if solved.network.schema.leg(name).reverse else BLUE
        assert to_hex(lines.get_color()[0]) == to_hex(heads.get_facecolor()[0]) == colour.lower()
        for curve, head in zip(lines.get_segments(), heads.get_paths(), strict=True):
            tip, left, right = head.vertices[:3]
            assert np.dot(tip - (left + right) / 2, curve[-1] - curve[0]) > 0


def test_a_maps_legend_is_short_and_within_the_figure(solved):
    ax = plots.map(solved, unit="tonnes")
    ax.figure.draw_without_rendering()
    assert len(legend(ax)) <= len(solved.network.schema.roles) + 6
    assert legend(ax)[-1].endswith(" tonnes")
    assert "_" not in "".join(legend(ax))
    assert ax.get_legend().get_window_extent().x1 <= ax.figure.bbox.x1 + 1


def test_a_role_looks_the_same_in_every_model_and_like_no_other():
    seen = {}
    for model in clsc.models.PAPERS:
        looks = role_looks(clsc.generate(model).schema)
        assert len({look.marker for look in looks.values()}) == len(looks)
        assert len({look.colour for look in looks.values()}) == len(looks)
        for role, look in looks.items():
            assert seen.setdefault(role, look) == look


def test_the_roles_of_a_city_stand_apart_linked_and_the_flows_between_them_show(glass):
    ax = plots.map(glass)
    ax.figure.draw_without_rendering()
    markers = ax.transData.transform(np.concatenate([line.get_xydata() for line in ax.lines]))
    width = ax.figure.dpi / 72 * max(line.get_markersize() for line in ax.lines)
    assert pdist(markers).min() > width
    assert (glass.flows["from"] == glass.flows["to"]).any()
    for leg in glass.flows["leg"].unique():
        for curve in drawn(ax, leg)[0].get_segments():
            assert pdist(ax.transData.transform(curve[[0, -1]]))[0] > 2 * width
    assert len(drawn(ax, "link")) == 5  # Tabriz, Tehran, Mashhad, Isfahan and Shiraz
    assert [text.get_text() for text in ax.texts].count("Tabriz") == 1


def test_an_outline_is_drawn_whole_in_place_of_the_coasts(glass):
    iran = pd.DataFrame({"longitude": [44, 61, 63, 45], "latitude": [40, 38, 25, 27]})
    ax = plots.map(glass, outline=iran)
    (border,) = drawn(ax, "outline")
    assert not drawn(ax, "coasts")
    assert border.get_path().contains_points(glass.network.coordinates[["longitude", "latitude"]]).all()
    assert all(ax.viewLim.contains(*corner) for corner in border.get_xy())
    two = pd.concat([iran, pd.DataFrame({"longitude": [np.nan], "latitude": [np.nan]}), iran + 20])
    assert len(drawn(plots.map(glass, outline=two), "outline")) == 2
    with pytest.raises(clsc.InputError, match="longitude and latitude"):
        plots.map(glass, outline=iran.set_axis(["x", "y"], axis=1))
    with pytest.raises(clsc.InputError, match="numbers"):
        plots.map(glass, outline=iran.assign(latitude="north"))


def test_a_maps_title_says_which_flows_it_shows(glass):
    period = glass.network.sets["period"][0]
    scenario = glass.network.sets["scenario"][0]
    assert plots.map(glass).get_title() == "Open sites and expected flows over all periods"
    title = plots.map(glass, period=period, scenario=scenario).get_title()
    assert title == f"Open sites and flows, for period {period} and scenario {scenario}"


@pytest.mark.parametrize("side", ["left", "center"])
def test_the_callers_title_replaces_ours(best, side):
    front = front_of([(1.0, 2.0), (2.0, 1.0)], {"a": "min", "b": "min"})
    subjects = {plots.map: best, plots.breakdown: best, plots.diagram: best.network, plots.front: front}
    with mpl.rc_context({"axes.titlelocation": side}):
        for plot, subject in subjects.items():
            ax = plot(subject, title="$5 or $6")
            assert ax.get_title(side) == r"\$5 or \$6"
            ax.set_title("Mine")
            assert ax.get_title("left") + ax.get_title("center") == "Mine"


@pytest.mark.parametrize(
    ("value", "text"),
    [(5179.68, "5,180"), (0.12, "0.120"), (9.996, "10.0"), (-0.5231, "−0.523"), (0, "0"), (1.234e-9, "1.23e-09")],
)
def test_a_label_has_three_significant_digits(value, text):
    assert rounded(value) == text


def test_a_scale_joins_the_unit():
    assert Scale.of([505_800], "million rial").amount(505_800) == "506 billion rial"
    assert Scale.of([950], "kg").amount(950) == "950 kg"


def test_a_breakdowns_labels_share_the_scale_that_its_axis_names(best):
    ax = plots.breakdown(best, "cost", unit="rial")
    assert ax.get_xlabel() == "Cost (million rial)"
    for bar, text in zip(ax.patches, ax.texts, strict=True):
        assert float(text.get_text().replace("−", "-")) == pytest.approx(bar.get_width() / 1e6, rel=5e-3)


def test_a_fronts_points_are_numbered_and_told_apart_by_design(green):
    front = clsc.pareto(green, points=5, progress=False)
    ax = plots.front(front, units={"co2": "g"})
    assert len(boxes(ax)) == len(front)
    for text in ax.texts:
        assert text.xy == tuple(front[int(text.get_text())].objectives.values())
    assert legend(ax) == list((front.table["plants"] + ", " + front.table["collection"]).unique())
    assert ax.get_ylabel() == "CO2 (million g; less is better)"
    assert max(len(tick.get_text()) for tick in ax.get_xticklabels() + ax.get_yticklabels()) <= 5
    with pytest.raises(clsc.InputError, match="Unknown"):
        plots.front(front, units={"carbon": "g"})


@pytest.mark.parametrize(
    ("sense", "points", "corner"),
    [("min", [(1.0, 5.0), (2.0, 3.0)], [2, 5]), ("max", [(1.0, 3.0), (2.0, 5.0)], [1, 5])],
)
def test_a_staircase_turns_at_the_corner_that_both_points_beat(sense, points, corner):
    (stairs,) = plots.front(front_of(points, {"a": sense, "b": "min"})).lines
    assert stairs.get_path().vertices[1].tolist() == corner


def test_a_cloud_has_no_staircase():
    assert not plots.front(pd.DataFrame({"a": [1, 2, 3], "b": [2, 3, 1]})).lines


def test_hybrids_are_one_thing_in_the_diagram_and_the_timeline():
    network = clsc.load("dynamic", clsc.DATA / "dynamic" / "example" / "network")
    assert "hybrids (2)" in [text.get_text() for text in plots.diagram(network).texts]
    result = clsc.solve(network, gap=0.02, break_ties=False, progress=False)
    assert result["timeline"].query("site == 'H1'")["table"].nunique() == 2
    ax = plots.timeline(result)
    assert [tick.get_text() for tick in ax.get_yticklabels()].count("H1") == 1
    assert "One site, several roles" in legend(ax)
