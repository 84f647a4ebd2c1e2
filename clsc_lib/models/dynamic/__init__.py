"""Yadegari, Alem-Tabriz, Zandieh and Dorri (2018): opening, closing and expanding sites over time."""

from ..model import Model
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .review import review
from .shortcuts import shortcuts
from .tables import SCHEMA

MODEL = Model(SCHEMA, formulate, audit, example, generate, shortcuts=shortcuts, review=review)
