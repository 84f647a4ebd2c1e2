"""The key of a run: a digest of everything that its answer depends on, the same in every process."""

import copyreg
import dis
import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property
from importlib import import_module, metadata
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..resources import DATA

PACKAGE = Path(__file__).resolve().parent.parent
# These parts only show, export or carry numbers; editing them keeps the stored runs.
COMPUTES_NOTHING = {"plots", "export", "cli", "study", "_bundled"}
ENGINES = ("gurobipy", "highspy", "pyscipopt")
NUMERICS = ("moocore", "numba", "numpy", "pandas", "pymoo", "scipy", "statsmodels")
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")})
_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}


@cache
def version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""


def library_digest() -> str:
    """The library's source and bundled data, as they are on disk now."""
    source = (path for path in PACKAGE.rglob("*.py") if _computes(path.relative_to(PACKAGE)))
    data = (path for path in files_in(DATA) if path.suffix != ".md")
    return fingerprint([_contents(PACKAGE, source), _contents(DATA, data)])


def _computes(source: Path) -> bool:
    return source.parts[0] not in COMPUTES_NOTHING


def installation() -> str:
    """What is running here: the library as it was imported, Python, the engines and the numerical packages."""
    return fingerprint([IMPORTED_LIBRARY, sys.version_info[:2], *map(version, ENGINES + NUMERICS)])


def fingerprint(value: object) -> str:
    """A digest of a value. A function counts with its code and every function and variable that it reads."""
    digest = hashlib.sha256()
    for piece in _pieces(value, {}):
        data = piece.encode(errors="backslashreplace") if isinstance(piece, str) else piece
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


def files_in(folder: Path) -> Iterator[Path]:
    """All that a folder holds, but for hidden files, caches and the output of runs."""
    for parent, folders, files in os.walk(folder):
        if "claims.csv" in files:
            folders.clear()
        else:
            folders[:] = [name for name in folders if not name.startswith((".", "__pycache__", "clsc-output"))]
            yield from (Path(parent, name) for name in files if not name.startswith("."))


def _contents(root: Path, files: Iterable[Path]) -> list[tuple[bytes, bytes]]:
    # Git may change line ends, and a worker on another system must still get the same digest.
    return sorted(
        (file.relative_to(root).as_posix().encode(), file.read_bytes().replace(b"\r\n", b"\n")) for file in files
    )


def _on_disk(name: str | Path) -> list[tuple[bytes, bytes]]:
    """What a path holds. Text counts as a path where it names a file, or a folder of input tables."""
    path = Path(name)
    if os.path.isfile(name):
        return _contents(path.parent, [path])
    if not os.path.isdir(name) or (path / "claims.csv").exists():  # a run's own output is not its input
        return []
    return _contents(path, files_in(path) if isinstance(name, Path) else path.glob("*.csv"))


def is_library(module_name: str | None) -> bool:
    """Whether a module is ours or an installed package, as opposed to a notebook or a user's own file."""
    name = module_name or "__main__"
    if name.partition(".")[0] in {PACKAGE.name, *sys.stdlib_module_names} - {"__main__"}:
        return True
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name != "__main__" and (file.startswith(_INSTALLED) or "site-packages" in file)


def _pieces(value: Any, open_: dict[int, int]) -> Iterator[str | bytes]:
    """Walk a value. `open_` holds the objects that we are inside of, so that a cycle ends."""
    yield type(value).__name__
    if (
        value is None
        or value is pd.NA
        or isinstance(value, bool | int | float | complex | range | np.generic | np.dtype)
    ):
        yield repr(value)
    elif isinstance(value, bytes):
        yield value
    elif isinstance(value, str | Path):
        yield str(value)
        for file in _on_disk(value):
            yield from file
    elif id(value) in open_:
        yield str(open_[id(value)])
    else:
        inside = {**open_, id(value): len(open_)}
        for part in _parts(value):
            yield from _pieces(part, inside)
        yield "end"


def _parts(value: Any) -> Iterable[Any]:
    """The values that a value is made of."""
    if isinstance(value, ModuleType):
        return _module_parts(value)
    if isinstance(value, type | FunctionType | BuiltinFunctionType) and is_library(value.__module__):
        closure = _closure(value) if "<locals>" in value.__qualname__ else []
        return [value.__qualname__.encode(), sys.modules.get(value.__module__), closure]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, CodeType):  # without file name and line numbers, which differ from kernel to kernel
        code = (
            value.co_code,
            value.co_exceptiontable,
            repr((value.co_names, value.co_varnames, value.co_argcount)).encode(),
        )
        return [*code, value.co_consts]
    if isinstance(value, type):
        members = {name: member for name, member in vars(value).items() if name not in _BOOKKEEPING}
        return [
            value.__bases__,
            {name: member for name, member in members.items() if not name.startswith("__dataclass")},
        ]
    if value is np.random.mtrand._rand:  # every SciPy distribution holds this one, whose state is never the same
        return []
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, pd.DataFrame):
        return [value.columns, value.index, *(column.array for _, column in value.items())]
    if isinstance(value, pd.Series):
        return [value.name, value.index, value.array]
    if isinstance(value, pd.Index):
        return [list(value.names), repr(value.tolist()).encode()]
    if isinstance(value, pd.api.extensions.ExtensionArray):
        return [repr(value.dtype).encode(), np.asarray(value)]
    if isinstance(value, np.ndarray):
        return [value.shape, value.dtype, value.tolist() if value.dtype.hasobject else value.tobytes()]
    if hasattr(type(value), "digest") and is_library(type(value).__module__):
        return [value.digest()]
    if isinstance(value, Mapping):
        return [*value.keys(), *value.values()]
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, set | frozenset):
        return sorted(fingerprint(item).encode() for item in value)
    if isinstance(value, cached_property):
        return [value.func]
    if hasattr(value, "__wrapped__"):  # a cached or compiled function, or a static method
        return [value.__wrapped__]
    if isinstance(value, np.ufunc | MemberDescriptorType):
        return [value.__name__.encode()]
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception as error:
        raise InputError(
            f"A sweep cannot depend on a {type(value).__name__}, which cannot be copied to a worker ({error}). "
            "Make it inside the swept function."
        ) from None
    return (
        [reduced]
        if isinstance(reduced, str)
        else [list(part) if isinstance(part, Iterator) else part for part in reduced]
    )


def _module_parts(module: ModuleType) -> list[Any]:
    if is_library(module.__name__):
        top = sys.modules.get(module.__name__.partition(".")[0])
        return [module.__name__.encode(), str(getattr(top, "__version__", "")).encode()]
    return [{name: member for name, member in vars(module).items() if not name.startswith("__")}]


def _closure(function: Any) -> list[Any]:
    return [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]


def _function_parts(function: FunctionType) -> list[Any]:
    steps = list(_instructions(function.__code__))
    names = sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
    read = [(name.encode(), function.__globals__[name]) for name in names if name in function.__globals__]
    imported = [_imported(step.argval) for step in steps if step.opname == "IMPORT_NAME"]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, _closure(function), read, imported]


def _imported(module_name: str) -> ModuleType | None:
    """A user's module that a function imports in its body."""
    if not module_name or module_name.partition(".")[0] == PACKAGE.name:
        return None
    try:
        return import_module(module_name)
    except ImportError:
        return None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


# Python goes on running the code that it imported, whatever happens to the files afterwards.
IMPORTED_LIBRARY = library_digest()
