"""All that could make a problem infeasible: the rows and bounds that may give, by kind."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...formulation import NetworkProblem
from ...formulation.plan import Plan
from ...formulation.standard_form import StandardForm
from ...network import Network
from ...solving.session import Session
from ..families import families, gates, is_capacity
from ..whatif import WhatIf
from . import findings
from .elastic import Give

CHOICE = 1e4  # the price of undoing a choice of the user's, where a unit of goods costs 1


def possible_causes(session: Session, asked: WhatIf, design: Plan | None) -> tuple[StandardForm, list[Give]]:
    """The form with every restriction but the caps, and what may give in it."""
    problem = session.problem
    base = session.original
    form = asked.restrict(base)
    first = base.matrix.shape[0]
    gives = []
    for each in asked.sites:
        rows = first + np.arange(each.matrix.shape[0])
        gives.append(Give("what-if", partial(findings.on_what_if, each.text, each.is_count), rows, price=CHOICE))
        first += len(rows)
    built = problem.built if isinstance(problem, NetworkProblem) and session.is_intact else None
    if built is not None or not isinstance(problem, NetworkProblem):
        own = np.arange(0 if built is None else built.matrix.shape[0], base.matrix.shape[0])
        if own.size:
            gives.append(Give("own rows", partial(findings.on_own_rows, session, own), own, price=10))
    if isinstance(problem, NetworkProblem):
        switches = session.switches
        if design is not None:  # a vehicle on a lane that has since closed is left out
            form = form.fixed(switches, np.minimum(session.design_vector(design), form.upper[switches]))
        free = built.lower[switches] < built.upper[switches] if built is not None else design is not None
        held = switches[free & (form.lower[switches] == form.upper[switches])]
        if held.size:
            explain = partial(findings.on_design, session, problem.network, held)
            gives.append(Give("design", explain, columns=held, price=CHOICE))
        gives += [*_of_families(problem, form), *_of_lanes(session, problem.network)]
    return form, gives


def with_free_lane_choices(session: Session, form: StandardForm) -> StandardForm:
    """With a lane's binaries, such as its vehicle, made continuous where nothing holds them.

    They are most of a large model's binaries, and when cost is no object a lane simply takes the largest vehicle.
    """
    integer = form.integer.copy()
    if isinstance(session.problem, NetworkProblem) and session.problem.is_unchanged(session.original):
        schema = session.problem.network.schema
        for decision in schema.decisions:
            if schema.key_columns(decision.axes)[:2] == ("from", "to"):
                columns = session.columns.other[decision.name]
                integer[columns[form.lower[columns] < form.upper[columns]]] = False
    return replace(form, integer=integer)


def _of_families(problem: NetworkProblem, form: StandardForm) -> Iterator[Give]:
    for family, rows in families(problem):
        if is_capacity(family):
            explain = partial(findings.on_capacity, problem, family, form, rows)
            yield Give("capacity", explain, rows, gates=gates(problem, family))
        elif family.is_policy and family.data is not None:
            yield Give(".".join(family.data), partial(findings.on_policy, problem, family), rows)
        elif family.data is None:
            yield Give("rules", partial(findings.on_rule, problem, family), rows)
        elif family.data[0] == "settings":
            yield Give("settings", partial(findings.on_setting, problem, family), rows, price=CHOICE)
        else:
            yield Give("amounts", partial(findings.on_amount, problem, family, form, rows), rows, short_only=True)


def _of_lanes(session: Session, network: Network) -> Iterator[Give]:
    if network.is_sparse:  # a closed lane has no column that could give
        return
    for leg in network.schema.legs:
        closed = ~network.may_flow(leg)
        if closed.any():
            flows = session.columns.flows[leg.name][closed]
            yield Give("lanes", partial(findings.on_lanes, network, leg.name, closed), columns=flows.ravel(), price=10)
            for decision in network.schema.decisions:  # such as the lane's vehicle
                if decision.axes[:2] == (leg.source, leg.target):
                    choices = session.columns.other[decision.name][~network.is_open(leg)]
                    yield Give("lanes", lambda *_: None, columns=choices.ravel())
