"""Iraji and Gholami (accepted 2014): cost against delay in a network for returns, with scenarios."""

from ..model import Model
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA

MODEL = Model(SCHEMA, formulate, audit, example, generate)
