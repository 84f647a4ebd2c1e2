"""Where each column of a network's problem lies, on the map and in time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...formulation import NetworkProblem
from ...formulation.network_problem import indices
from ...formulation.plan import Axes, Block, blocks, keys_of
from ...formulation.standard_form import TOLERANCE
from ...network import Network

NOWHERE = -1
PLACES = ("site", "from", "to")  # the keys that name a site
_BY_COLUMN = ("tail", "head", "period", "scenario", "kind", "opens")


@dataclass(frozen=True)
class Layout:
    """A node is a site in one role. A lane's columns have two nodes, a site's the same one twice, others NOWHERE."""

    tail: np.ndarray
    head: np.ndarray
    period: np.ndarray  # 0 for a column that has none
    scenario: np.ndarray  # NOWHERE for a column that has none, unless the network has but one scenario
    kind: np.ndarray  # a number that columns share if they differ only in their sites
    opens: np.ndarray  # whether it is the binary of a site, or of one of its sizes
    role: np.ndarray  # of each node
    lengths: sparse.csr_array  # of the open lanes, by their nodes
    capacities: np.ndarray  # for each row of a site's capacity, a number that it shares with the role's other sites

    @classmethod
    def of(cls, problem: NetworkProblem) -> Layout:
        network = problem.network
        columns = problem.columns()
        counts = [len(network.sets[role.name]) for role in network.schema.roles]
        tail = np.full(problem.width, NOWHERE)
        head = tail.copy()
        kind = tail.copy()
        scenario = tail.copy()
        period = np.zeros_like(tail)
        opens = np.zeros(problem.width, dtype=bool)
        has_scenarios = len(network.sets.get("scenario", ())) > 1
        for block in blocks(network):
            at = block.of(columns).ravel()
            cells = _cells(network, block.over)
            tail[at], head[at] = _ends(network, block, cells)
            kind[at] = kind.max() + 1 + _alike(cells)
            period[at] = cells.get("period", 0)
            scenario[at] = cells.get("scenario", NOWHERE if has_scenarios else 0)
            opens[at] = block.kind == "open"
        role = np.repeat(np.arange(len(counts)), counts)
        lengths = _lengths(problem, tail, head, role)
        return cls(tail, head, period, scenario, kind, opens, role, lengths, _capacities(problem))

    def restricted(self, columns: np.ndarray) -> Layout:
        return replace(self, **{name: getattr(self, name)[columns] for name in _BY_COLUMN})

    def widened(self, count: int) -> Layout:
        """With so many columns, of which the new ones lie nowhere."""
        added = (0, count - len(self.tail))
        labels = "tail", "head", "scenario", "kind"
        nowhere = {name: np.pad(getattr(self, name), added, constant_values=NOWHERE) for name in labels}
        return replace(self, period=np.pad(self.period, added), opens=np.pad(self.opens, added), **nowhere)

    @property
    def on_lane(self) -> np.ndarray:
        return self.tail != self.head

    @property
    def at_site(self) -> np.ndarray:
        return (self.tail == self.head) & (self.tail != NOWHERE)

    def touching(self, nodes: np.ndarray) -> np.ndarray:
        """Which columns have an end among `nodes`, a mask."""
        marked = np.append(nodes, False)
        return marked[self.tail] | marked[self.head]

    def among(self, nodes: np.ndarray) -> np.ndarray:
        """Which columns have no end outside `nodes`."""
        marked = np.append(nodes, True)
        return marked[self.tail] & marked[self.head]

    def local(self, matrix: sparse.csr_array) -> np.ndarray:
        """For each row, a node that all its columns touch, but for those that lie nowhere. NOWHERE if there is none."""
        entries = matrix.tocoo()
        lies = self.tail[entries.col] != NOWHERE
        rows = entries.row[lies]
        ends = self.tail[entries.col[lies]], self.head[entries.col[lies]]
        found = np.full(matrix.shape[0], NOWHERE)
        for end in ends:
            node = np.full(matrix.shape[0], NOWHERE)
            node[rows] = end
            node[rows[(ends[0] != node[rows]) & (ends[1] != node[rows])]] = NOWHERE
            found = np.maximum(found, node)
        return found

    def idle(self, integer: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The nodes that could be opened, and at which all is 0 in x."""
        idle = np.zeros(len(self.role), dtype=bool)
        busy = (np.abs(x) > TOLERANCE) & (self.tail != NOWHERE)
        idle[self.tail[integer & self.at_site]] = True
        idle[self.tail[busy]] = False
        idle[self.head[busy]] = False
        return idle

    def distances_from(self, node: int) -> np.ndarray:
        """Along the lanes, since a network need not have coordinates."""
        return dijkstra(self.lengths, directed=False, indices=node)

    def nearness(self) -> np.ndarray:
        """For each column's lane, how many of its leg are shorter, at the end where fewer are. 0 off the lanes."""
        found = np.zeros_like(self.tail)
        ends = (self.tail[self.on_lane], self.head[self.on_lane])
        present = sparse.csr_array((np.ones(len(ends[0]), dtype=bool), ends), shape=self.lengths.shape)
        lanes = self.lengths.multiply(present).tocoo()
        rank = np.full(lanes.nnz, lanes.nnz)
        for here, there in (lanes.row, lanes.col), (lanes.col, lanes.row):
            group = here * len(self.role) + self.role[there]
            order = np.lexsort((lanes.data, group))
            rank[order] = np.minimum(rank[order], np.arange(lanes.nnz) - np.searchsorted(group[order], group[order]))
        if lanes.nnz:
            found[self.on_lane] = sparse.csr_array((rank, (lanes.row, lanes.col)), shape=lanes.shape)[ends]
        return found


def _cells(network: Network, over: Axes) -> pd.DataFrame:
    """The keys of each entry of an array, as numbers."""
    if isinstance(over, pd.DataFrame):
        return pd.DataFrame({key: labels.cat.codes.to_numpy() for key, labels in over.items()}, range(len(over)))
    shape = network.shape(*over)
    grid = np.indices(shape).reshape(len(shape), int(np.prod(shape)))
    return pd.DataFrame(grid.T, columns=list(keys_of(network, over)))


def _alike(cells: pd.DataFrame) -> np.ndarray:
    """A number from 0 up, which cells share if they differ only in their sites."""
    keys = [key for key in cells if key not in PLACES]
    return cells.groupby(keys).ngroup().to_numpy() if keys else np.zeros(len(cells), dtype=int)


def _ends(network: Network, block: Block, cells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The nodes at which each of a block's columns starts and ends."""
    roles = [role.name for role in network.schema.roles]
    first = dict(zip(roles, np.cumsum([0, *(len(network.sets[role]) for role in roles)]), strict=False))
    places = [key for key in cells if key in PLACES]
    ends = np.full((2, len(cells)), NOWHERE)
    if not places:
        return ends[0], ends[1]
    # Its roles are among its axes, unless each cell names its own role or leg. A later axis may share a role's name.
    own_roles = [axis for axis in block.axes if axis in first][: len(places)]
    parts = [(np.ones(len(cells), dtype=bool), own_roles)]
    if block.cells is not None and "role" in cells:
        parts = [((block.cells["role"] == role).to_numpy(), [role]) for role in roles]
    elif block.cells is not None and "leg" in cells:
        parts = [((block.cells["leg"] == leg.name).to_numpy(), [leg.source, leg.target]) for leg in network.schema.legs]
    for chosen, own in parts:
        for end in 0, -1:
            site = cells[places[end]].to_numpy()[chosen]
            if block.cells is not None:
                labels = block.cells[places[end]].cat.categories
                site = pd.Index(network.sets[own[end]], dtype=labels.dtype).get_indexer(labels)[site]
            ends[end, chosen] = first[own[end]] + site
    return ends[0], ends[1]


def _lengths(problem: NetworkProblem, tail: np.ndarray, head: np.ndarray, role: np.ndarray) -> sparse.csr_array:
    """Each open lane's distance. A leg whose distances are all the same is measured by the first objective."""
    network = problem.network
    prices = next(iter(problem.coefficients().values())).cost
    site = np.arange(len(role)) - np.searchsorted(role, role)  # the place of each node in its role
    lengths = sparse.csr_array((len(role), len(role)))
    for leg, columns in problem.columns().flows.items():
        at = columns.ravel()
        at = at[network.is_open(leg)[site[tail[at]], site[head[at]]]]
        if not at.size:
            continue
        _, one, lane = np.unique(tail[at] * len(role) + head[at], return_index=True, return_inverse=True)
        ends = tail[at[one]], head[at[one]]
        length = network.distance(leg)[site[ends[0]], site[ends[1]]]
        if not np.ptp(length):
            length = np.bincount(lane, prices[at]) / np.bincount(lane)
            length -= min(length.min(), 0)
        length = np.maximum(length, 1e-100)  # a sparse graph has no edge of length 0
        lengths = lengths.maximum(sparse.csr_array((length, ends), shape=lengths.shape))
    return lengths


def _capacities(problem: NetworkProblem) -> np.ndarray:
    assert problem.built is not None
    group = np.full(len(problem.built.row_lower), NOWHERE)
    for family in sorted(problem.rows.values(), key=lambda family: not family.is_capacity):
        if family.load is not None and "site" in keys_of(problem.network, family.over):
            group[indices(family.rows).ravel()] = group.max() + 1 + _alike(_cells(problem.network, family.over))
    return group
