"""What a map shows, as tables: where each site is, whether it is open, and what each lane carries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from ..errors import InputError, unknown
from ..network import Network
from ..network.distances import distances
from ..results.result import Result

PIVOTS = 60  # sites from which distances are measured when there are no coordinates

Selection = Mapping[str, list[str]]


def selection(network: Network, select: Mapping[str, Any]) -> Selection:
    """Each key's chosen labels. The keys are `leg` and whatever flows are indexed by."""
    known = {axis: network.sets[axis] for leg in network.schema.legs for axis in leg.axes}
    known["leg"] = tuple(leg.name for leg in network.schema.legs)
    chosen = {}
    for key, labels in select.items():
        if labels is None:
            continue
        if key not in known:
            raise unknown("key", key, known)
        if not pd.api.types.is_list_like(labels):
            labels = [labels]
        chosen[key] = [str(label) for label in labels]
        for label in chosen[key]:
            if label not in known[key]:
                raise unknown(key, label, known[key])
    return chosen


def measure(networks: Sequence[Network], chosen: Selection) -> tuple[str, str]:
    """The column of `lanes` that these networks' maps show, and its unit. Several products add up in weight."""
    column = "quantity"
    for network in networks:
        if network.units.is_weighed:
            products = chosen.get("product", network.sets["product"])
            if len(products) > 1 and (network.weights(pd.DataFrame({"product": products})) != 1).any():
                column = "weight"
    if column == "weight":
        return column, networks[0].units.of("weight") or "units of weight"
    return column, networks[0].units.of("units") or "units"


def lanes(result: Result, chosen: Selection) -> pd.DataFrame:
    """`leg`, `from`, `to`, `quantity` and `weight`: expected over scenarios, and summed over all other keys."""
    assert result.network is not None
    flows = result.flows
    for key, labels in chosen.items():
        if key in flows:
            flows = flows[flows[key].isin(labels)]
    for axis, chance in result.network.probabilities().items():
        labels = [label for label in chance.index if label in chosen.get(axis, chance.index)]
        if axis in flows and len(labels) > 1:
            shares = flows[axis].map(chance / chance[labels].sum()).astype(float).fillna(1.0)
            flows = flows.assign(quantity=flows["quantity"] * shares)
    flows = flows.assign(weight=flows["quantity"] * result.network.weights(flows))
    totals = flows.groupby(["leg", "from", "to"], sort=False, as_index=False)[["quantity", "weight"]].sum()
    return totals[totals["quantity"] > 0]


def sites(network: Network, result: Result | None, chosen: Selection) -> pd.DataFrame:
    """`role`, `site` and `state`: "open" or "shut" in a plan, "candidate" without one, "fixed" if always there."""
    rows = []
    for role in network.schema.roles:
        names = network.sets[role.name]
        if role.opens is None:
            rows += [(role.name, site, "fixed") for site in names]
        elif result is None:
            rows += [(role.name, site, "candidate") for site in names]
        else:
            table = result.sites[result.sites["table"] == role.name]
            for key in set(role.opens) & set(chosen):
                table = table[table[key].isin(chosen[key])]
            opened = set(table["site"])
            rows += [(role.name, site, "open" if site in opened else "shut") for site in names]
    return pd.DataFrame(rows, columns=["role", "site", "state"])


def positions(network: Network) -> tuple[pd.DataFrame, str]:
    """Each site's `x` and `y`, and what they are.

    That is "plane", "geographic" (longitude and latitude), a "sketch" from distances or, with none, "roles" in columns.
    """
    names = pd.Index(dict.fromkeys(site for role in network.schema.roles for site in network.sets[role.name]))
    given = network.coordinates
    if given is not None:
        geographic = "latitude" in given
        columns = ["longitude", "latitude"] if geographic else ["x", "y"]
        places = given.reindex(names)[columns].set_axis(["x", "y"], axis=1)
        if places.notna().all(axis=None):
            if geographic and is_astride(places["x"]):
                places["x"] %= 360
            return places, "geographic" if geographic else "plane"
    lanes = _lanes_by_position(network, names)
    if not (lanes["length"] > 0).any():
        return _in_columns(network).loc[names], "roles"
    return pd.DataFrame(_sketch(network, names, lanes), names, ["x", "y"]), "sketch"


def is_astride(longitudes: pd.Series) -> bool:
    """Whether places lie closer together across the date line than across Greenwich."""
    return bool(np.ptp(longitudes % 360) < np.ptp(signed(longitudes)) - 1)


def signed(longitudes: Any) -> Any:
    """From -180 to 180."""
    return longitudes - 360 * (longitudes > 180) + 360 * (longitudes < -180)


def shapes(outline: pd.DataFrame, places: pd.DataFrame, kind: str) -> list[np.ndarray]:
    """The corners of each shape of an outline, in the coordinates of `positions`. A blank row parts two shapes."""
    if kind in ("sketch", "roles"):
        raise InputError("An outline needs a network in which every site has coordinates.")
    columns = ["longitude", "latitude"] if kind == "geographic" else ["x", "y"]
    if not isinstance(outline, pd.DataFrame) or not set(columns) <= set(outline):
        raise InputError(f"An outline is a DataFrame with the sites' coordinate columns: {' and '.join(columns)}.")
    try:
        corners = outline[columns].to_numpy(float, copy=True)
    except (TypeError, ValueError):
        raise InputError("An outline's coordinates must be numbers.") from None
    if kind == "geographic" and places["x"].max() > 180:  # astride the date line
        corners[:, 0] %= 360
    blank = ~np.isfinite(corners).all(axis=1)
    shape = blank.cumsum()
    return [corners[~blank & (shape == n)] for n in np.unique(shape[~blank])]


def _in_columns(network: Network) -> pd.DataFrame:
    """A column for each role, from where goods begin to where they end. A site of several stands in the first."""
    roles = [role.name for role in network.schema.roles]
    senders = {role: {leg.source for leg in network.schema.legs if leg.target == role} - {role} for role in roles}
    forward = {(leg.source, leg.target) for leg in network.schema.legs if not leg.reverse}
    places: dict[str, tuple[float, float]] = {}
    count = len(roles)
    for column in range(count):
        waits_for = {role: senders[role] & set(roles) for role in roles}
        role = min(roles, key=lambda to: (sum((at, to) in forward for at in waits_for[to]), len(waits_for[to])))
        roles.remove(role)
        own = [site for site in network.sets[role] if site not in places]
        places |= {site: (column / max(count - 1, 1), -0.8 * (n + 0.5) / len(own)) for n, site in enumerate(own)}
    return pd.DataFrame.from_dict(places, orient="index", columns=["x", "y"])


def _sketch(network: Network, names: pd.Index, lanes: pd.DataFrame) -> np.ndarray:
    """Points whose distances resemble those given, or else along the lanes: pivot MDS (Brandes and Pich, 2007)."""
    pivots = np.unique(np.linspace(0, len(names) - 1, PIVOTS).astype(int))
    # A lane that needs no distance has a length of 0. It is taken to be a usual one.
    usual = lanes["length"][lanes["length"] > 0].median()
    edges = lanes["length"].mask(lanes["length"] == 0, usual), (lanes["from"], lanes["to"])
    graph = sparse.csr_matrix(edges, shape=(len(names), len(names)))
    lengths = csgraph.dijkstra(graph, directed=False, indices=pivots).T
    given = distances(network.tables, list(names), list(names[pivots]))
    lengths = np.where(np.isfinite(given), given, lengths)
    reached = np.isfinite(lengths)
    far = 1.2 * max(lengths[reached].max(), 1e-9)
    squares = np.where(reached, lengths, far) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(-centred / 2, full_matrices=False)
    points = np.pad(vectors * np.sqrt(values), ((0, 0), (0, 1)))[:, :2]
    return points * np.where(points[0] > 0, -1, 1)  # the signs of singular vectors differ between machines


def _lanes_by_position(network: Network, names: pd.Index) -> pd.DataFrame:
    """The length of each open lane, by the places of its ends in `names`."""
    parts = []
    for leg in network.schema.legs:
        sources = names.get_indexer(pd.Index(network.sets[leg.source]))
        targets = names.get_indexer(pd.Index(network.sets[leg.target]))
        rows, columns = np.nonzero(network.is_open(leg))
        lengths = network.distance(leg)[rows, columns]
        parts.append(pd.DataFrame({"from": sources[rows], "to": targets[columns], "length": lengths}))
    return pd.concat(parts).drop_duplicates(["from", "to"])
