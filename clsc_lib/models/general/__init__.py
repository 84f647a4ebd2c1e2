"""Any network, forward, reverse or a closed loop, as its own tables describe it. No paper stands behind it."""

from ..model import Model
from .answers import answers
from .audit import audit
from .formulation import formulate
from .instances import generate
from .review import review
from .starters import STARTERS, smallest
from .tables import SCHEMA
from .today import today

_AMOUNTS = "demand", "received", "short", "returns", "collected", "left"
_UNITS = dict.fromkeys(_AMOUNTS, "units") | {"throughput": "weight", "capacity": "weight", "use": "share"}

MODEL = Model(
    SCHEMA,
    formulate,
    audit,
    smallest,
    generate,
    review=review,
    starters=STARTERS,
    today=today,
    column_units=_UNITS,
    answers=answers,
)
