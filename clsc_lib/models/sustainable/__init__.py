"""Abdi and Hajiaghaei-Keshteli (2019): cost, environment and jobs, with a vehicle for each lane."""

from ..model import Model
from .audit import audit
from .formulation import formulate
from .instances import example, generate
from .tables import SCHEMA

MODEL = Model(SCHEMA, formulate, audit, example, generate)
