"""Where a diagram's boxes, arrows and labels go."""

from __future__ import annotations

import functools
import itertools
import math
import textwrap
from typing import Any, NamedTuple

import numpy as np

from ..briefing.words import spaced
from ..network import Network
from ..network.schema import Schema
from .style import DIRECTIONS, shortened

CELL = np.array([2.45, 1.45])  # of the grid, in inches at full size
BOX = np.array([0.66, 0.29])  # half of a role's box
LOOP = 0.24  # the radius of an arrow from a role to itself
LINE = 16  # characters in a line of a leg's label
MOST_LINES = 3

Cell = tuple[int, int]
Edge = tuple[int, int, bool]  # source, target, and whether it is a reverse leg
Edges = tuple[Edge, ...]


class Arrow(NamedTuple):
    """One or more legs, or the link between two hybrids, which has no colour."""

    path: np.ndarray
    colour: str | None
    label: str
    spot: np.ndarray  # the middle of the label


def arrange(schema: Schema, network: Network | None) -> tuple[np.ndarray, list[Arrow]]:
    """The centre of each role's box, and the arrows."""
    roles = [role.name for role in schema.roles]
    legs: dict[Edge, list[str]] = {}
    for leg in schema.legs:
        legs.setdefault((roles.index(leg.source), roles.index(leg.target), leg.reverse), []).append(spaced(leg.name))
    edges = list(legs)
    labels = [_label(names) for names in legs.values()]
    colours: list[str | None] = [DIRECTIONS[reverse].colour for _, _, reverse in legs]
    for one, other in schema.hybrids:  # a link is laid out as a reverse leg is: short, and in any direction
        edges.append((roles.index(one), roles.index(other), True))
        count = "" if network is None else f" ({len(set(network.sets[one]) & set(network.sets[other])):,})"
        labels.append(f"hybrids{count}")
        colours.append(None)

    between = tuple(edge for edge in edges if edge[0] != edge[1])
    if all(reverse for _, _, reverse in between):  # then that chain is the one to read from left to right
        between = tuple((source, target, False) for source, target, _ in between)
    centres = np.array(_layout(len(roles), between)) * CELL * [1, -1]
    paths = {n: _ends(centres, edges, n) for n, (source, target, _) in enumerate(edges) if source != target}
    spots = {}
    taken = [(centre, BOX) for centre in centres]
    for n, (source, target, _) in enumerate(edges):
        if source == target:
            paths[n], spots[n] = _loop(centres[source], half_size(labels[n]), list(paths.values()), taken)
            taken.append((spots[n], half_size(labels[n])))
    for n, label in enumerate(labels):
        if n not in spots:
            others = [path for k, path in paths.items() if k != n]
            spots[n] = _spot(paths[n], half_size(label), others, taken)
            taken.append((spots[n], half_size(label)))
    return centres, [Arrow(paths[n], colours[n], labels[n], spots[n]) for n in range(len(edges))]


def _label(names: list[str]) -> str:
    """The legs of one arrow, in lines that fit between two boxes."""
    lines = textwrap.wrap(", ".join(shortened(name, 2 * LINE) for name in names), LINE)
    if len(lines) > MOST_LINES:
        lines[MOST_LINES - 1 :] = ["…" if len(names) == 1 else f"… ({len(names)} legs)"]
    return "\n".join(lines)


def half_size(label: str) -> np.ndarray:
    """Half of a label's width and height."""
    lines = label.split("\n")
    return np.array([0.034 * max(map(len, lines)) + 0.03, 0.01 + 0.07 * len(lines)])


def _ends(centres: np.ndarray, edges: list[Edge], n: int) -> np.ndarray:
    """Where an arrow leaves one box and meets the other. Arrows between the same two boxes run side by side."""
    source, target, _ = edges[n]
    twins = [k for k, edge in enumerate(edges) if {*edge[:2]} == {source, target}]
    way = centres[target] - centres[source]
    gap = np.array([0, 0.24] if way[1] == 0 else [0.6, 0]) / max(1, (len(twins) - 1) / 1.8)
    aside = (twins.index(n) - (len(twins) - 1) / 2) * gap

    def leaving(way: np.ndarray) -> np.ndarray:
        moves = way != 0
        steps = (np.sign(way) * (BOX + 0.04) - aside)[moves] / way[moves]
        return aside + steps.min() * way

    return np.array([centres[source] + leaving(way), centres[target] + leaving(-way)])


def _loop(centre: np.ndarray, half: np.ndarray, paths: list[Any], taken: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    """An arrow from a box to itself and the place of its label, on the side where they cover least."""
    turn = np.linspace(np.pi, 0, 20)
    # Along the side, and out from it. It ends in a straight piece, for the head.
    shape = LOOP * np.vstack([[-0.8, 0], np.column_stack([0.8 * np.cos(turn), 0.5 + 0.7 * np.sin(turn)]), [0.8, 0]])
    choices = []
    for out, shift in itertools.product(np.array([(0, 1), (0, -1), (-1, 0), (1, 0)]), (0, 1, -1)):
        along = np.abs(out[::-1])
        foot = centre + out * (BOX + 0.04) + shift * along * (BOX - LOOP)
        path = foot + np.outer(shape[:, 0], along) + np.outer(shape[:, 1], out)
        spot = foot + out * (1.2 * LOOP + 0.05 + half)
        covered = _covered(foot + 0.6 * LOOP * out, np.full(2, LOOP), paths, []) + _covered(spot, half, paths, taken)
        choices.append((covered, path, spot))
    return min(choices, key=lambda choice: choice[0])[1:]


def _spot(ends: np.ndarray, half: np.ndarray, paths: list[Any], taken: list[Any]) -> np.ndarray:
    """The place on an arrow where its label covers least. That of a level arrow goes above it, or else below."""
    start, end = ends
    clear = half[1] + 0.05
    lifts = [(0, clear), (0, -clear)] if start[1] == end[1] else [(0, 0)]
    shares = (0.48, 0.4, 0.58, 0.3, 0.68, 0.22, 0.76)
    spots = [start + share * (end - start) + lift for share in shares for lift in lifts]
    return min(spots, key=lambda spot: _covered(spot, half, paths, taken))


def _covered(spot: np.ndarray, half: np.ndarray, paths: list[Any], taken: list[Any]) -> int:
    """How much a label there would hide of other arrows and, which is far worse, of boxes and labels."""
    boxes = sum(bool(np.all(np.abs(spot - centre) < half + size)) for centre, size in taken)
    dots = [np.linspace(path[0], path[1], 80) if len(path) == 2 else path for path in paths]
    on_lines = np.all(np.abs(np.concatenate([np.zeros((0, 2)), *dots]) - spot) < half + 0.03, axis=1).sum()
    return 100 * boxes + int(on_lines)


@functools.cache
def _layout(count: int, edges: Edges) -> list[Cell]:
    """A cell of a grid for each role: the best of some descents, each of which moves or swaps one role at a time."""
    columns = 4 if count <= 12 else math.ceil(math.sqrt(1.5 * count))
    rows = math.ceil(count / columns) + 1
    grid = list(itertools.product(range(columns), range(rows)))
    rng = np.random.default_rng(1)
    found = []
    for _ in range(24):
        cells = [grid[n] for n in rng.permutation(len(grid))]
        untidiness = _descend(cells, count, edges)
        found.append((round(untidiness, 6), cells[:count]))
    return min(found)[1]


def _descend(cells: list[Cell], count: int, edges: Edges) -> float:
    """Swap cells, of which the first `count` are in use, until no swap helps. Returns the untidiness that is left."""
    best = _untidiness(cells[:count], edges)
    improved = True
    while improved:
        improved = False
        for i in range(count):
            for j in range(i + 1, len(cells)):
                cells[i], cells[j] = cells[j], cells[i]
                value = _untidiness(cells[:count], edges)
                if value < best - 1e-9:
                    best = value
                    improved = True
                else:
                    cells[i], cells[j] = cells[j], cells[i]
    return best


def _untidiness(cells: list[Cell], edges: Edges) -> float:
    total = 0.0
    lines = [(cells[source], cells[target]) for source, target, _ in edges]
    for (a, b), (_, _, reverse) in zip(lines, edges, strict=True):
        total += math.dist(a, b) + 100 * len(_passed(a, b).intersection(cells))
        if not reverse:  # the forward chain reads from left to right, along the top
            backwards = 4 if b[0] <= a[0] else 0
            total += backwards + 1.5 * (a[1] + b[1])
    crossings = sum(_cross(one, other) for one, other in itertools.combinations(lines, 2))
    return total + 5 * crossings


@functools.cache
def _passed(a: Cell, b: Cell) -> frozenset[Cell]:
    """The cells whose box an arrow would touch on its way."""
    points = np.linspace(a, b, 60)
    near = np.all(np.abs(points - np.round(points)) < (BOX + 0.06) / CELL, axis=1)
    return frozenset((x, y) for x, y in np.round(points[near]).astype(int).tolist()) - {a, b}


def _cross(one: tuple[Cell, Cell], other: tuple[Cell, Cell]) -> bool:
    return _separates(one, other) and _separates(other, one)


def _separates(line: tuple[Cell, Cell], cells: tuple[Cell, Cell]) -> bool:
    """Whether two cells lie on opposite sides of a line."""
    (ax, ay), (bx, by) = line
    (cx, cy), (dx, dy) = cells
    side_of_first = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    side_of_second = (bx - ax) * (dy - ay) - (by - ay) * (dx - ax)
    return side_of_first * side_of_second < 0
