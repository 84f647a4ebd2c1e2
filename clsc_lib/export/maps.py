"""For sites with latitude and longitude: GeoJSON, and an interactive map."""

from __future__ import annotations

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

import folium
import numpy as np

from ..briefing.words import spaced
from ..network import Network
from ..plots import map_data
from ..plots.map_layout import BOWS, curves
from ..plots.roles import role_looks
from ..plots.style import DIRECTIONS, goal_title, goal_unit
from ..results.front import Front
from ..results.result import Result, number

Feature = dict[str, Any]

NAME = "font: bold 12px sans-serif; white-space: nowrap; background: #FFFFFFCC; padding: 0 2px"


def features(result: Result, unwrapped: bool = False) -> list[Feature]:
    """A line for each lane in use, with its expected flow over all periods, and a point for each site in each role.

    `unwrapped` lets longitudes pass 180, so that a network astride the date line is drawn in one piece.
    """
    network = result.network
    assert network is not None and network.coordinates is not None
    if unwrapped:
        places, _ = map_data.positions(network)
    else:
        places = network.coordinates[["longitude", "latitude"]]
    at = dict(zip(places.index, places.to_numpy().tolist(), strict=True))

    def feature(kind: str, coordinates: list[Any], properties: Any) -> Feature:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    flows = map_data.lanes(result, {})
    if not network.is_sparse:
        flows = flows.drop(columns="weight")
    lanes = flows.to_dict("records")
    sites = map_data.sites(network, result, {}).to_dict("records")
    lines = [feature("LineString", [at[lane["from"]], at[lane["to"]]], lane) for lane in lanes]
    points = [feature("Point", at[site["site"]], site) for site in sites]
    return lines + points


def write_geojson(answer: Result | Front, path: Path) -> None:
    if isinstance(answer, Result):
        found = features(answer)
    else:
        found = []
        for n, result in enumerate(answer):
            for feature in features(result):
                feature["properties"] = {"point": n, **feature["properties"]}
                found.append(feature)
    text = json.dumps({"type": "FeatureCollection", "features": found}, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def write_map(answer: Result | Front, path: Path) -> None:
    """A layer for each leg and role or, for a front, a choice among its points."""
    network = answer.network
    assert network is not None
    chart = folium.Map(tiles=None, control_scale=True)
    folium.TileLayer("OpenStreetMap", control=False).add_to(chart)
    results = list(answer) if isinstance(answer, Front) else [answer]
    column, unit = map_data.measure([network], {})
    found = [features(result, unwrapped=True) for result in results]
    most = max((each["properties"].get(column, 0) for plan in found for each in plan), default=0) or 1
    for n, (result, plan) in enumerate(zip(results, found, strict=True)):
        layers = _layers(network, plan, column, unit, most)
        if isinstance(answer, Front):
            every = [feature for layer in layers.values() for feature in layer]
            _name_open_sites(_add(chart, f"Point {n}: {_values(result)}", every, overlay=False, show=n == 0), plan)
        else:
            for name, layer in layers.items():
                _add(chart, name, layer)
            names = folium.FeatureGroup("Names of open sites")
            _name_open_sites(names, plan)
            names.add_to(chart)
    many_points = isinstance(answer, Front) and len(answer) > 12
    folium.LayerControl(collapsed=many_points).add_to(chart)
    places, _ = map_data.positions(network)
    places = places[["y", "x"]]
    chart.fit_bounds([places.min().tolist(), places.max().tolist()], padding=(30, 30), max_zoom=12)
    path.write_text(chart.get_root().render(), encoding="utf-8")


def _values(result: Result) -> str:
    network = result.network
    values = result.objectives.items()
    words = [f"{goal_title(network, name)} {number(value)} {goal_unit(network, name)}" for name, value in values]
    return ", ".join(map(str.strip, words))


def _layers(network: Network, plan: list[Feature], column: str, unit: str, most: float) -> dict[str, list[Feature]]:
    """Features that hold only a label and a style. A lane's `column` is in `unit`, and at `most` it is widest."""
    schema = network.schema
    looks = role_looks(schema)
    layers: dict[str, list[Feature]] = {}
    rings: Counter[tuple[float, ...]] = Counter()  # the roles of one place are rings round each other
    for n, feature in enumerate(plan):
        facts = feature["properties"]
        geometry = feature["geometry"]
        if "leg" in facts:
            leg = schema.leg(facts["leg"])
            direction, colour = DIRECTIONS[leg.reverse]
            layer = f"{direction} flow: {spaced(leg.name)}"
            label = f"{spaced(leg.name)}: {facts['from']} → {facts['to']}, {number(facts[column])} {unit}"
            style = {"color": colour, "weight": 1 + 5 * facts[column] / most, "opacity": 0.7}
            start, end = geometry["coordinates"]
            geometry = _arrow(start, end, BOWS[leg.reverse])
        else:
            layer = schema.role(facts["role"]).title
            label = f"{facts['site']}: {layer}"
            if facts["state"] != "fixed":
                label += f", {facts['state']}"
            place = tuple(geometry["coordinates"])
            style = _site_style(looks[facts["role"]].colour, rings[place], facts["state"] == "shut")
            rings[place] += 1
        properties = {"label": _inert(label), "style": style}
        layers.setdefault(layer, []).append(feature | {"id": n, "geometry": geometry, "properties": properties})
    return layers


def _arrow(start: list[float], end: list[float], bow: float) -> dict[str, Any]:
    """A lane that bows to its right, as on the drawn maps, with two barbs at its middle."""
    true_shape = np.array([max(np.cos(np.radians((start[1] + end[1]) / 2)), 0.05), 1])
    (curve,) = curves(np.array([start]) * true_shape, np.array([end]) * true_shape, bow)
    tip = curve[len(curve) // 2]
    back = 0.05 * (curve[0] - curve[-1])
    aside = 0.5 * back[::-1] * [1, -1]
    lines = curve, np.array([tip + back + aside, tip, tip + back - aside])
    return {"type": "MultiLineString", "coordinates": [(line / true_shape).round(5).tolist() for line in lines]}


def _name_open_sites(group: folium.FeatureGroup, plan: list[Feature]) -> None:
    opened = [each for each in plan if each["properties"].get("state") == "open"]
    places = {each["properties"]["site"]: each["geometry"]["coordinates"] for each in opened}
    for name, (longitude, latitude) in places.items():
        icon = folium.DivIcon(f'<span style="{NAME}">{_inert(name)}</span>', icon_size=(0, 0), icon_anchor=(-12, 9))
        folium.Marker((latitude, longitude), icon=icon, interactive=False, keyboard=False).add_to(group)


def _site_style(colour: str, ring: int, shut: bool) -> dict[str, Any]:
    return {
        "color": colour,
        "radius": 5 + 4 * ring,
        "weight": 1 if shut else 3.5,
        "fill": ring == 0,
        "fillColor": colour,
        "fillOpacity": 0 if shut else 1,
    }


def _add(chart: folium.Map, name: str, layer: list[Feature], **options: bool) -> folium.FeatureGroup:
    group = folium.FeatureGroup(_inert(name), **options)
    folium.GeoJson(
        {"type": "FeatureCollection", "features": layer},
        marker=folium.CircleMarker(),
        style_function=lambda feature: feature["properties"]["style"],
        tooltip=folium.GeoJsonTooltip(["label"], labels=False),
    ).add_to(group)
    group.add_to(chart)
    return group


def _inert(text: str) -> str:
    """HTML that shows this text. On its way it passes through Jinja twice and a JavaScript string, so no sign stays."""
    return re.sub(r"[^\w ,.:-]", lambda sign: f"&#{ord(sign[0])};", text)
