"""Restrictions on a solve, as rows of its form: sites forced open or shut, a most that may open, capped objectives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError, unknown
from ..formulation import NetworkProblem
from ..formulation.plan import blocks
from ..formulation.standard_form import StandardForm
from ..network import Network
from ..results.result import number
from ..solving.session import Session

Sites = str | Iterable[str] | Mapping[str, str | Iterable[str]]
Counts = int | Mapping[str, int]


@dataclass(frozen=True)
class Restriction:
    """lower ≤ matrix·x ≤ upper, with a row for each period."""

    text: str
    matrix: sparse.csr_array
    lower: float = -math.inf
    upper: float = math.inf
    is_count: bool = False


@dataclass(frozen=True)
class WhatIf:
    sites: tuple[Restriction, ...]
    caps: dict[str, float]  # the worst value allowed, in the objective's natural sign
    texts: tuple[str, ...]

    def restrict(self, form: StandardForm) -> StandardForm:
        """With the restrictions on sites."""
        for each in self.sites:
            form = form.with_rows(each.matrix, each.lower, each.upper)
        return form


def what_if(
    session: Session,
    force_open: Sites | None = None,
    force_shut: Sites | None = None,
    max_open: Counts | None = None,
    caps: Mapping[str, float] | None = None,
) -> WhatIf:
    """Check what a user asks for, and turn it into rows."""
    sites = []
    if force_open is not None or force_shut is not None or max_open is not None:
        if not isinstance(session.problem, NetworkProblem):
            raise InputError("Only a network has sites to open and shut.")
        sites = list(_on_sites(session, session.problem.network, force_open, force_shut, max_open))
    if caps is not None and not isinstance(caps, Mapping):
        raise InputError("`caps` gives objectives their worst allowed values, as in {'co2': 3e8}.")
    texts = [each.text for each in sites]
    for name, cap in (caps or {}).items():
        if name not in session.objectives:
            raise unknown("objective", name, session.objectives)
        if not isinstance(cap, Real) or not math.isfinite(cap):
            raise InputError(f"The cap on {name} must be a finite number, not {cap!r}.")
        unit = session.problem.network.goal_unit(name) if isinstance(session.problem, NetworkProblem) else ""
        side = "most" if session.objectives[name].sign > 0 else "least"
        texts.append(f"{name} at {side} {number(float(cap))} {unit}".rstrip())
    return WhatIf(tuple(sites), {name: float(cap) for name, cap in (caps or {}).items()}, tuple(texts))


def _on_sites(
    session: Session, network: Network, force_open: Sites | None, force_shut: Sites | None, max_open: Counts | None
) -> Iterator[Restriction]:
    columns = {}  # of each role, with their labels
    for block in blocks(network):
        if block.kind == "open":
            columns[block.name] = block.tidy(network, np.array(True), column=block.of(session.columns))

    def count(*parts: pd.DataFrame) -> sparse.csr_array:
        periods = network.sets["period"] if any("period" in part for part in parts) else [""]
        rows = np.zeros((len(periods), len(session.form.cost)), dtype=bool)
        for part in parts:
            when = pd.Index(periods).get_indexer(part["period"]) if "period" in part else slice(None)
            rows[when, part["column"].to_numpy()] = True
        return sparse.csr_array(rows).astype(float)

    opened = _named(network, force_open, everywhere=False)
    shut = _named(network, force_shut, everywhere=True)
    for role, site in dict.fromkeys([*opened, *shut]):
        row = count(columns[role][columns[role]["site"] == site])
        if (role, site) in opened and (role, site) in shut:
            raise InputError(f"{site!r} in {role} cannot be forced both open and shut.")
        if (role, site) in opened:
            yield Restriction(f"{site} forced open in {role}", row, lower=1)
        else:
            yield Restriction(f"{site} forced shut in {role}", row, upper=0)
    if max_open is None:
        return
    limits = max_open if isinstance(max_open, Mapping) else {"all": max_open}
    for role, most in limits.items():
        if role != "all" and role not in columns:
            raise unknown("table of candidate sites", role, columns)
        if not isinstance(most, Real) or not 0 <= float(most) < math.inf or most != int(most):
            raise InputError(f"The most that may open is a whole number from 0 up, not {most!r}.")
        parts = columns.values() if role == "all" else [columns[role]]
        yield Restriction(f"at most {int(most)} open in {role}", count(*parts), upper=most, is_count=True)


def _named(network: Network, sites: Sites | None, everywhere: bool) -> list[tuple[str, str]]:
    """Pairs of role and site, from names, from "role:name", or from names by role."""
    candidates = {role.name: network.sets[role.name] for role in network.schema.roles if role.opens is not None}

    def listed(names: object) -> list[str]:
        return [str(n) for n in names] if isinstance(names, Iterable) and not isinstance(names, str) else [str(names)]

    def within(role: str, site: str) -> tuple[str, str]:
        if role not in candidates:
            raise unknown("table of candidate sites", role, candidates)
        if site not in candidates[role]:
            raise unknown(f"site in {role}:", site, candidates[role])
        return role, site

    if sites is None:
        return []
    if isinstance(sites, Mapping):
        return [within(role, site) for role, names in sites.items() for site in listed(names)]
    pairs = []
    for name in listed(sites):
        roles = [role for role, names in candidates.items() if name in names]
        if len(roles) > 1 and not everywhere:
            choices = " or ".join(f"'{role}:{name}'" for role in roles)
            raise InputError(f"{name!r} is a candidate in several tables. Say which to open: {choices}.")
        if roles:
            pairs += [(role, name) for role in roles]
        elif ":" in name:
            pairs.append(within(*name.split(":", 1)))
        elif fixed := [role.name for role in network.schema.roles if name in network.sets[role.name]]:
            raise InputError(f"{name!r} is among the {fixed[0]} sites, which this model does not open or shut.")
        else:
            raise unknown("site", name, dict.fromkeys(site for names in candidates.values() for site in names))
    return pairs
