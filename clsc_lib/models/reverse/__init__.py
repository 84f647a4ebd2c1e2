"""Iraji and Gholami (accepted 2014): cost against delay in a network for returns, with scenarios."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..model import Model
from .accelerators import accelerators
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA
from .template import template

if TYPE_CHECKING:
    from ...heuristics.encoding import Encoding
    from ...network import Network


def _encode(network: Network) -> Encoding:
    from .encoding import encode  # numba loads only when a search runs

    return encode(network)


MODEL = Model(SCHEMA, formulate, audit, example, generate, encode=_encode, shortcuts=accelerators, template=template)
