"""Baradaran and Safari (2018): cost against CO2, over periods and scenarios, with risk."""

from ..model import Model
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .review import review
from .shortcuts import shortcuts
from .tables import SCHEMA

MODEL = Model(SCHEMA, formulate, audit, example, generate, review=review, shortcuts=shortcuts)
