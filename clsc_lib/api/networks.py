"""From tables to a network, and from a network to its problem."""

from __future__ import annotations

import gc
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, unknown
from ..formulation import NetworkProblem
from ..formulation.problem import Problem
from ..memory import check_room, explaining_memory
from ..models import lookup
from ..models.model import ModelProblem, SparseModelProblem
from ..network import Network
from ..network.schema import Schema


def load(model: str, source: Any, settings: Mapping[str, Any] | None = None) -> Network:
    """Read a network from a folder of CSV files, a workbook or a dict of DataFrames. `settings` override its own."""
    return Network(schema_of(model), source, settings)


@explaining_memory
def generate(model: str, size: int = 1, seed: int = 1, **options: Any) -> Network:
    """Draw a network like the paper's problem number `size`."""
    generator = lookup(model).generate
    if generator is None:
        raise InputError(f"The model {model} has no generator.")
    if seed < 0:
        raise InputError(f"A seed is a whole number from 0 up, not {seed}.")
    _check_options(generator, options, given=2)
    return generator(size, seed, **options)


@explaining_memory
def build(network: Network, **options: Any) -> NetworkProblem:
    """Formulate a network. `problem.model` is a gurobipy model, to which you may add rows before solving."""
    _check_network(network)
    model = lookup(network.schema.name)
    _check_options(model.formulate, options, given=1)
    check_room(network.count_columns())
    with _collector_paused():
        kind = SparseModelProblem if network.is_sparse else ModelProblem
        problem = kind(model, network, options)
    problem.mark_built()
    return problem


def today(network: Network) -> Network:
    """The network as it stands: its existing sites, kept as they are, and no other."""
    standing = standing_network(network)
    if standing is None:
        raise InputError("This network has no sites that exist today. In `general`, sites.status marks them.")
    return standing


def standing_network(network: Network) -> Network | None:
    _check_network(network)
    find = lookup(network.schema.name).today
    return find(network) if find else None


def _check_network(network: object) -> None:
    if not isinstance(network, Network):
        raise InputError(f"Expected a network, from `load` or `generate`, and got {type(network).__name__}.")


def schema_of(model: str) -> Schema:
    return lookup(model).schema


def _check_options(function: Callable[..., Any], options: Mapping[str, Any], given: int) -> None:
    known = list(inspect.signature(function).parameters)[given:]
    if strange := [name for name in options if name not in known]:
        raise unknown("option", strange[0], known)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """gurobipy makes an object for each variable. Sweeping them for cycles takes a quarter of a large build."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def as_problem(problem: Network | Problem) -> Iterator[Problem]:
    """A problem that we build is ours to close; the user's stays open."""
    if isinstance(problem, Problem):
        yield problem
    else:
        with build(problem) as built:
            yield built
