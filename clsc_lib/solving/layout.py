"""Where each column of a network's problem lies on the map, for the accelerators that work on a part of it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..formulation import NetworkProblem
from ..formulation.plan import blocks
from ..formulation.standard_form import TOLERANCE

NOWHERE = -1


@dataclass(frozen=True)
class Layout:
    """A node is a site in one role. A lane's columns have two nodes, a site's the same one twice, others NOWHERE."""

    tail: np.ndarray
    head: np.ndarray
    role: np.ndarray  # of each node
    lengths: sparse.csr_array  # of the open lanes, by their nodes

    @classmethod
    def of(cls, problem: NetworkProblem) -> Layout:
        network = problem.network
        columns = problem.columns()
        counts = {role.name: len(network.sets[role.name]) for role in network.schema.roles}
        first = dict(zip(counts, np.cumsum([0, *counts.values()]), strict=False))
        tail = np.full(problem.model.NumVars, NOWHERE)
        head = tail.copy()
        for block in blocks(network):
            at = block.of(columns)
            grid: tuple[np.ndarray, ...] = np.indices(at.shape, sparse=True)
            ends = [first[axis] + cell for axis, cell in zip(block.axes, grid, strict=True) if axis in first]
            if ends:
                tail[at] = ends[0]
                head[at] = ends[-1]
        nodes = sum(counts.values())
        lengths = sparse.csr_array((nodes, nodes))
        for leg in network.schema.legs:
            source, target = np.nonzero(network.is_open(leg))
            length = np.maximum(network.distance(leg)[source, target], 1e-100)  # a sparse graph has no edge of length 0
            ends = [first[leg.source] + source, first[leg.target] + target]
            lengths = lengths.maximum(sparse.csr_array((length, ends), shape=lengths.shape))
        return cls(tail, head, np.repeat(np.arange(len(counts)), list(counts.values())), lengths)

    def restricted(self, columns: np.ndarray) -> Layout:
        return replace(self, tail=self.tail[columns], head=self.head[columns])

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
