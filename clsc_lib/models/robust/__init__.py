"""Baradaran and Safari (2018): cost against CO2, over periods and scenarios, with risk."""

from ..model import Model
from .accelerators import accelerators
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA
from .waste import with_waste

_AMOUNTS = "demand", "made", "remade", "stock", "shortage", "delivered", "collected", "recovered", "disposed"
_UNITS = dict.fromkeys(_AMOUNTS, "units") | {"running_cost": "money", "running_co2": "CO2"}

MODEL = Model(
    SCHEMA, formulate, audit, example, generate, review=with_waste, shortcuts=accelerators, column_units=_UNITS
)
