"""Closed-loop supply chain network design. The names listed here are the public interface."""

from importlib import import_module
from typing import Any

from . import resources  # noqa: F401  It notes the time, which must be before the rest is loaded.
from .moved import keep_old_paths

keep_old_paths()

# Each is imported on first use, so that `import clsc_lib` and `clsc --help` are instant.
_HOMES = {
    "load": "api.networks",
    "generate": "api.networks",
    "build": "api.networks",
    "today": "api.networks",
    "solve": "api.solving",
    "pareto": "api.solving",
    "audit": "api.reports",
    "load_result": "api.reports",
    "answers": "api.reports",
    "compare": "api.comparing",
    "marginal_values": "api.reports",
    "write_report": "api.reports",
    "search": "api.searching",
    "Network": "network",
    "Problem": "formulation.problem",
    "Result": "results.result",
    "Front": "results.front",
    "Model": "models.model",
    "register": "models",
    "DATA": "resources",
    "ClscError": "errors",
    "InputError": "errors",
    "InputWarning": "network",
    "SolverError": "errors",
    "NoSolutionError": "errors",
    "AuditError": "errors",
}
_PACKAGES = ("plots", "scenarios", "study")

__all__ = [*_HOMES, *_PACKAGES]


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
