"""Talaei, Farhang Moghaddam, Pishvaee and Bozorgi-Amiri (2015): cost against CO2, in one period."""

from ..model import Model
from .accelerators import accelerators
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA
from .template import template

MODEL = Model(SCHEMA, formulate, audit, example, generate, shortcuts=accelerators, template=template)
