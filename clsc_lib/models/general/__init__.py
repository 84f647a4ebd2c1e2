"""Any network, forward, reverse or a closed loop, as its own tables describe it. No paper stands behind it."""

from ..model import Model
from .audit import audit
from .formulation import formulate
from .instances import generate
from .starters import STARTERS, smallest
from .tables import SCHEMA

MODEL = Model(SCHEMA, formulate, audit, smallest, generate, starters=STARTERS)
