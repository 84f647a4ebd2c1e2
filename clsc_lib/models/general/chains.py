"""Where goods can get to: chains of lanes and processes, whatever their cost, capacity or period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...network.cells import among, distinct, join, positions
from .structure import CUSTOMERS, LANE, SITE, Structure, at_receiver, at_sender

NODE = [*SITE, "product"]


@dataclass(frozen=True)
class Chains:
    """A node is a product at one of the user's sites. Sites that can never open have none."""

    nodes: pd.DataFrame
    inner: pd.DataFrame  # a product's lanes between such sites
    deliveries: pd.DataFrame
    collections: pd.DataFrame
    recipes: pd.DataFrame  # of each process at each site

    @classmethod
    def of(cls, structure: Structure) -> Chains:
        sites = distinct(structure.sizes[structure.sizes["status"] != "shut"], SITE)
        lanes = distinct(structure.flows, ["from_role", "to_role", *LANE, "product"])
        starts = among(at_sender(lanes), sites)
        ends = among(at_receiver(lanes), sites)
        return cls(
            nodes=join(sites, structure.products[["product"]]),
            inner=lanes[starts & ends],
            deliveries=lanes[starts & (lanes["to_role"] == CUSTOMERS)],
            collections=lanes[ends & (lanes["from_role"] == CUSTOMERS)],
            recipes=join(distinct(structure.runs, [*SITE, "process"]), sites, structure.recipes),
        )

    def fed_by(self, sources: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """The nodes that goods can reach from these. A process needs all its inputs."""
        return self._reached(sources, at_sender(self.inner), at_receiver(self.inner), "input", "output")

    def drained_by(self, sinks: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """The nodes from which goods can reach these. A process must be rid of all its outputs."""
        return self._reached(sinks, at_receiver(self.inner), at_sender(self.inner), "output", "input")

    def stranded(self, sinks: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """The outputs of recipes that cannot reach these sinks. Each stops its process at its site."""
        outputs = self.recipes[self.recipes["output"] > self.recipes["input"]]
        return outputs[~among(outputs, self.drained_by(sinks))]

    def without(self, stopped: pd.DataFrame) -> Chains:
        """With these processes at these sites left out."""
        return replace(self, recipes=self.recipes[~among(self.recipes, stopped[[*SITE, "process"]])])

    def _reached(
        self, seeds: Sequence[pd.DataFrame], tails: pd.DataFrame, heads: pd.DataFrame, needs: str, gives: str
    ) -> pd.DataFrame:
        """Every process counts until it is shown to lack something, since a circle of recipes may feed itself."""
        count = len(self.nodes)
        edges = positions(tails, self.nodes), positions(heads, self.nodes)
        graph = sparse.csr_array((np.ones(len(tails)), edges), shape=(count, count))
        seeded = np.any([among(self.nodes, cells) for cells in seeds], axis=0)
        recipes = self.recipes
        while True:
            starts = np.flatnonzero(seeded | among(self.nodes, recipes[recipes[gives] > 0]))
            steps = dijkstra(graph, indices=starts, min_only=True) if len(starts) else np.full(count, np.inf)
            reached = self.nodes[np.isfinite(steps)]
            lacking = recipes[(recipes[needs] > 0) & ~among(recipes, reached)]
            if lacking.empty:
                return reached
            recipes = recipes[~among(recipes, lacking[[*SITE, "process"]])]
