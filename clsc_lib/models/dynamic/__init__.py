"""Yadegari, Alem-Tabriz, Zandieh and Dorri (2018): opening, closing and expanding sites over time."""

from ..model import Model
from .accelerators import accelerators
from .audit import audit
from .cost_gap import with_cost_gap
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA
from .today import design_today

MODEL = Model(
    SCHEMA,
    formulate,
    audit,
    example,
    generate,
    shortcuts=accelerators,
    review=with_cost_gap,
    design_today=design_today,
    column_units=dict.fromkeys(("cash_flow", "present_value", "cost"), "money"),
)
