"""Talaei, Farhang Moghaddam, Pishvaee and Bozorgi-Amiri (2015): cost against CO2, in one period."""

from ..model import Model
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .shortcuts import shortcuts
from .tables import SCHEMA

MODEL = Model(SCHEMA, formulate, audit, example, generate, shortcuts=shortcuts)
