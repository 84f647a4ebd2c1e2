"""A notebook's record of a paper: its exhibits, and its claims with computed verdicts.

The sweeps are offered here too, so that a notebook needs one import.
"""

from ..sweeps.store import read_store
from ..sweeps.sweep import SweepError, sweep
from .bounds import Bounds
from .clock import cpu_seconds
from .pairs import Lead
from .study import Study
from .text import beside

__all__ = ["Bounds", "Lead", "Study", "SweepError", "beside", "cpu_seconds", "read_store", "sweep"]
