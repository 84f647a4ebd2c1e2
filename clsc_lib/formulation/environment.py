"""The gurobipy environment in which models are built, whichever engine solves them."""

import atexit
import os
from functools import cache

import gurobipy as gp

from ..errors import SolverError


def environment() -> gp.Env:
    """The one environment of this process, since each may take a seat of a licence. Do not close it."""
    return _environment(os.getpid())


@cache
def _environment(process: int) -> gp.Env:
    """A forked process must not use its parent's."""
    try:
        env = gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:
        raise SolverError(
            f"Gurobi will not start: {error}\n"
            "The papers' models are built with gurobipy whichever engine solves them, and so are `problem.model` and "
            "exported files. That needs a licence in force. "
            "`pip install --upgrade gurobipy` brings a new free one. If you have a gurobi.lic of your own, renew it, "
            "or move it away and unset GRB_LICENSE_FILE. Academic licences are free."
        ) from None
    atexit.register(env.dispose)
    return env
