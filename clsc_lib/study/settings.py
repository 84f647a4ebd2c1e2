"""A study's name, settings and parameters. `clsc reproduce` checks them too, before it starts any notebook."""

import ast
import re
from typing import Any

from IPython import get_ipython

from ..errors import InputError, unknown

PROFILES = ("quick", "paper")
SOLVERS = ("auto", "gurobi", "highs", "scip")


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w .()-]*", name) or name in ("store", "executed", "grid", "latex"):
        raise InputError(f"Results go in a folder named for their notebook, so {name!r} will not do. Rename it.")


def check_settings(*, profile: str = "quick", seed: int = 1, solver: str = "auto", **_: Any) -> None:
    if profile not in PROFILES:
        raise unknown("profile", profile, PROFILES)
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    if isinstance(seed, bool) or not isinstance(seed, int) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed!r}.")


def notebook_parameters() -> dict[str, Any]:
    """The literals that the notebook has itself defined so far, which are its parameters."""
    shell = get_ipython()
    if shell is None:
        return {}
    imported = {name for cell in shell.user_ns.get("In", []) for name in _imported_by(cell)}
    parameters = {}
    for name, value in shell.user_ns.items():
        is_hidden = name.startswith("_") or name in shell.user_ns_hidden
        if not is_hidden and name not in imported and _is_literal(value):
            parameters[name] = value
    return parameters


def _imported_by(cell: str) -> list[str]:
    try:
        statements = ast.parse(cell).body
    except SyntaxError:  # the history also keeps a cell that never ran
        return []
    imports = [statement for statement in statements if isinstance(statement, ast.ImportFrom)]
    return [alias.asname or alias.name for statement in imports for alias in statement.names]


def _is_literal(value: Any) -> bool:
    if isinstance(value, dict):
        plain_keys = all(isinstance(key, str | int | float) for key in value)
        return plain_keys and all(map(_is_literal, value.values()))
    if isinstance(value, list | tuple):
        return all(map(_is_literal, value))
    return isinstance(value, str | int | float | None)
