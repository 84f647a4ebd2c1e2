"""The errors that a user can act on. The command line prints them without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class ClscError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(ClscError, ValueError):
    """A table, setting or argument is wrong."""


class SolverError(ClscError):
    """An engine cannot take the model, or its licence does not allow it."""


class NoSolutionError(ClscError):
    """A plan was needed and there is none."""


class AuditError(ClscError):
    """A plan breaks a rule of its model, or its objectives do not add up."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest as a suggestion."""
    names = list(known)
    near = get_close_matches(str(name), names, n=1)
    hint = f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(names[:20]) or 'nothing'}."
    return InputError(f"Unknown {kind} {name!r}. {hint}")
