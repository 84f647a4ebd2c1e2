"""Refusing a model that cannot fit in memory, and explaining it when memory runs out all the same."""

from __future__ import annotations

import errno
import functools
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import ParamSpec, TypeVar

import psutil

from .errors import ClscError

# Building any of the papers' models takes about 700 bytes a column, and solving takes more. This is on the low side, so
# that nothing which fits is refused.
BYTES_PER_COLUMN = 600
ADVICE = "Group customers or products, keep fewer periods or scenarios, or run it with more memory."

_SMALL = 50e6  # bytes; less than the libraries themselves take, so not worth a look
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
# What Python, HiGHS and the loader say when `ulimit` leaves no room for a thread's stack or for a library.
_NO_ROOM = ("can't start new thread", "Resource temporarily unavailable", "failed to map segment")

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def check_room(columns: int, advice: str = ADVICE) -> None:
    """Refuse a model that surely cannot be built. Past the limit of a container or a job, we would just be killed."""
    needed = columns * BYTES_PER_COLUMN
    if needed < _SMALL:
        return
    room, limit = min(_limits())
    if needed > room:
        raise ClscError(
            f"The model is too large for memory. Its {columns:,} columns take at least {needed / 1e9:,.1f} GB "
            f"to build, and more to solve, but {limit} leaves {room / 1e9:,.1f} GB. {advice}"
        )


def explaining_memory(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make a function raise a ClscError when memory runs out."""

    @functools.wraps(function)
    def explained(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        try:
            return function(*arguments, **keywords)
        except Exception as error:
            if not _is_exhaustion(error):
                raise
        # Outside the handler, so that no traceback keeps the half-built model alive, as a notebook's would.
        gc.collect()
        room, limit = min(_limits())
        raise ClscError(f"Memory ran out: {limit} leaves {room / 1e9:,.1f} GB, and this needs more. {ADVICE}")

    return explained


def _is_exhaustion(error: Exception) -> bool:
    gurobipy = sys.modules.get("gurobipy")  # importing it now would take memory
    if gurobipy and isinstance(error, gurobipy.GurobiError):
        return bool(error.errno == gurobipy.GRB.Error.OUT_OF_MEMORY)
    if isinstance(error, RuntimeError | ImportError | OSError) and any(text in str(error) for text in _NO_ROOM):
        return any(_process_limits())  # without a limit, these have other causes
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError)


def _limits() -> Iterator[tuple[float, str]]:
    """The most bytes that this process could hold, by each limit. What it holds now counts, as it may be reused."""
    memory = psutil.virtual_memory()
    swap = psutil.swap_memory()
    if not psutil.LINUX:  # other systems compress memory, and add swap as it is needed
        yield memory.total + swap.total, "this machine's memory"
        return
    own = psutil.Process().memory_info().rss
    yield memory.available + own + swap.free, "this machine's free memory"
    yield from _process_limits()
    for limit, used in _group_limits():
        used_by_others = max(used - own, 0)
        yield limit - used_by_others + swap.free, "the limit of this container or job"


def _process_limits() -> Iterator[tuple[float, str]]:
    if not psutil.LINUX:
        return
    flags = {psutil.RLIMIT_AS: "-v", psutil.RLIMIT_DATA: "-d"}
    for kind, flag in flags.items():
        limit, _ = psutil.Process().rlimit(kind)
        if limit != psutil.RLIM_INFINITY:
            yield limit, f"`ulimit {flag}`"


def _group_limits() -> Iterator[tuple[float, int]]:
    """The limit of each control group that holds this process, and what is used of it other than by cached files."""
    lines = []
    with suppress(OSError):
        lines = _OWN_GROUPS.read_text().splitlines()
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers:  # version 2
            root = _GROUPS
            limit_file = "memory.max"
            used_key = "anon"
        elif "memory" in controllers.split(","):
            root = _GROUPS / "memory"
            limit_file = "memory.limit_in_bytes"
            used_key = "total_rss"
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (group, *group.parents):  # a container may see its own group as the root
            with suppress(OSError, ValueError):  # the limit "max" is none
                limit = int((root / folder / limit_file).read_text())
                rows = (root / folder / "memory.stat").read_text().splitlines()
                stat = dict(row.split() for row in rows)
                yield limit, int(stat.get(used_key, 0))
