"""Abdi and Hajiaghaei-Keshteli (2019): cost, environment and jobs, with a vehicle for each lane."""

from typing import Any

from ...network import Network
from ..model import Model
from .accelerators import accelerators
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA


def encode(network: Network) -> Any:
    from . import encoding  # numba takes a second to load, and only a search needs it

    return encoding.encode(network)


_UNITS = {"heaviest_load": "units", "capacity": "units"}

MODEL = Model(SCHEMA, formulate, audit, example, generate, shortcuts=accelerators, encode=encode, column_units=_UNITS)
