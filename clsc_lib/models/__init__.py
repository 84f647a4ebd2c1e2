"""The models, and the registry by which everything else finds them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module, metadata
from typing import TYPE_CHECKING

from ..errors import InputError, unknown

if TYPE_CHECKING:
    from .model import Model

PAPERS = ("green", "robust", "dynamic", "reverse", "sustainable")  # each is a package here, with a MODEL
BUILT_IN = (*PAPERS, "general")

_registered: dict[str, Model] = {}


def _plugins() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group="clsc.models")}


def names() -> list[str]:
    """The built-in models, then those of `register` and of installed packages."""
    return list(dict.fromkeys([*BUILT_IN, *_registered, *_plugins()]))


def register(model: Model) -> None:
    """Make a model of your own known by its schema's name."""
    if model.schema.name in PAPERS:
        raise InputError(f"{model.schema.name!r} is a paper's model. Give yours another name.")
    _registered[model.schema.name] = model


@contextmanager
def empty_registry() -> Iterator[None]:
    """Set the registered models aside for a while. Any that are registered meanwhile are forgotten afterwards."""
    before = dict(_registered)
    _registered.clear()
    try:
        yield
    finally:
        _registered.clear()
        _registered.update(before)


def lookup(name: str) -> Model:
    if name in BUILT_IN and name not in _registered:  # one of the user's own had the name `general` first
        return import_module(f"{__name__}.{name}").MODEL
    if name in _registered:
        return _registered[name]
    plugins = _plugins()
    if name in plugins:
        return plugins[name].load()
    raise unknown("model", name, names())
