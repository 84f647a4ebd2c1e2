"""All that one map shows, and what it shares with the maps that it is compared with."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ..errors import InputError
from ..network import Network
from ..results.result import Result
from . import map_data
from .roles import Look, role_looks


class Scene(NamedTuple):
    network: Network
    kind: str  # of its positions
    sites: pd.DataFrame  # `role`, `site`, `state`, `x` and `y`
    lanes: pd.DataFrame  # `leg`, `from`, `to` and `amount`


@dataclass(frozen=True)
class Atlas:
    """Scenes on one scale. `own` is the one to draw, and is among them."""

    own: Scene
    scenes: list[Scene]
    unit: str

    @classmethod
    def of(
        cls, subject: Result | Network, among: Iterable[Result | Network], chosen: map_data.Selection, unit: str | None
    ) -> Atlas:
        """A caller who names a `unit` counts flows in it, so they are not weighed."""
        subjects = list(among)
        if not any(each is subject for each in subjects):
            subjects.append(subject)
        subjects = [each for each in subjects if each is subject or not isinstance(each, Result) or each.has_plan]
        at = next(n for n, each in enumerate(subjects) if each is subject)
        networks = [network_of(each) for each in subjects]
        column = "quantity"
        if unit is None:
            column, unit = map_data.measure([networks[at], *networks[:at], *networks[at + 1 :]], chosen)
        scenes = [_scene(each, chosen, column) for each in subjects]
        on_globe = [scene.sites for scene in scenes if scene.kind == "geographic"]
        if on_globe:
            is_astride = map_data.is_astride(pd.concat(on_globe)["x"])
            for sites in on_globe:
                sites["x"] = sites["x"] % 360 if is_astride else map_data.signed(sites["x"])
        return cls(scenes[at], scenes, unit)

    @property
    def places(self) -> pd.DataFrame:
        """`x` and `y` of all the sites that can share a frame with our own."""
        return pd.concat([scene.sites[["x", "y"]] for scene in self.scenes if scene.kind == self.own.kind])

    @property
    def looks(self) -> dict[str, Look]:
        return role_looks(*(scene.network.schema for scene in self.scenes))

    @property
    def most(self) -> float:
        """The largest flow."""
        return max(scene.lanes["amount"].to_numpy().max(initial=0) for scene in self.scenes)

    @property
    def traffic(self) -> float:
        """The most that one map's lanes carry together, in largest flows."""
        return max(scene.lanes["amount"].sum() for scene in self.scenes) / (self.most or 1)

    def crowd(self, *states: str) -> int:
        """The most markers on one map: of these states, or of all."""
        return max(scene.sites["state"].isin(states).sum() if states else len(scene.sites) for scene in self.scenes)


def network_of(subject: Result | Network) -> Network:
    network = subject.network if isinstance(subject, Result) else subject
    if not isinstance(network, Network):
        raise InputError("A map is drawn of a network or of its result. For a front, choose a point: `front[0]`.")
    return network


def _scene(subject: Result | Network, chosen: map_data.Selection, column: str) -> Scene:
    network = network_of(subject)
    result = subject if isinstance(subject, Result) else None
    places, kind = map_data.positions(network)
    sites = map_data.sites(network, result, chosen).join(places, on="site")
    lanes = pd.DataFrame(columns=["leg", "from", "to", column])
    if result is not None:
        lanes = map_data.lanes(result, chosen)
    return Scene(network, kind, sites, lanes[["leg", "from", "to"]].assign(amount=lanes[column].astype(float)))
