"""An engine in a process of its own, which can be ended at once. Run as a module, this is that process.

At the root of a large model, HiGHS and SCIP can ignore Ctrl-C and their time limits for minutes.
"""

from __future__ import annotations

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import IO

import numpy as np

from ...errors import SolverError
from ...formulation.standard_form import StandardForm
from ..control import Control
from ..outcome import Outcome

# The caller's own path finds the same library, and keeps the files of the present folder from standing in for modules.
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"


def run(engine: str, form: StandardForm, control: Control, start: np.ndarray | None, **options: object) -> Outcome:
    """What the engine had reported by the time that it ended, or was ended."""
    seen = Outcome()
    settings = {"gap": control.gap, "threads": control.threads, "log": control.log, "strict": control.strict}
    pipes = subprocess.PIPE
    child = subprocess.Popen([sys.executable, "-P", "-c", _START], stdin=pipes, stdout=pipes, start_new_session=True)
    requests = child.stdin
    answers = child.stdout
    assert requests is not None and answers is not None

    def converse() -> None:
        nonlocal seen
        offered = math.inf
        try:
            _send(requests, sys.path)
            _send(requests, (engine, form, start, settings, options, control.exchange is not None))
            pickle.load(answers)  # the time that it took to start is not the engine's to spend again
            _send(requests, control.remaining)
            message = pickle.load(answers)
            while not isinstance(message, tuple):
                if isinstance(message, str):
                    sys.stderr.write(message)
                elif isinstance(message, int):  # its count of nodes: it waits for a plan, or for none
                    assert control.exchange is not None
                    offer = control.exchange(seen, message)
                    _send(requests, offer if offer.value < offered else Outcome())
                    offered = min(offered, offer.value)
                else:
                    seen = seen.merge(message)
                    control.progress.note(seen.value, seen.bound)
                message = pickle.load(answers)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            if control.stopped:
                return
            raise SolverError(
                f"The solver {engine} died, most likely for lack of memory. Use a smaller network, or another solver."
            ) from None
        (last,) = message
        if isinstance(last, SolverError):
            raise last
        seen = last if last.x is not None or last.unbounded else seen.merge(last)

    def cancel() -> None:
        # At a time limit it gets a moment to stop by itself, with its last bound.
        if control.interrupt.is_set() or control.over.is_set():
            child.kill()

    try:
        control.supervise(f"{engine} process", converse, cancel)
    finally:
        child.kill()
        child.wait()
        for pipe in requests, answers:
            with suppress(OSError):
                pipe.close()
    return seen


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


class _Relay:
    """Stands in for standard error, so that the log reaches a notebook too."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.pipe = pipe

    def write(self, text: str) -> None:
        _send(self.pipe, text)

    def flush(self) -> None:
        """Each write is sent at once."""


def serve() -> None:
    """Solve one form. Log lines and outcomes are sent as they come, and the last outcome or error in a tuple."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests = sys.stdin.buffer
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever an engine prints must not get among the answers
    engine, form, start, settings, options, has_exchange = pickle.load(requests)
    solve = import_module(f"{__package__}.{engine}").run
    _send(answers, None)
    seconds = pickle.load(requests)
    offers: queue.SimpleQueue[Outcome] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                offers.put(pickle.load(requests))
        finally:  # the caller has gone
            os._exit(1)

    def exchange(_: Outcome, nodes: int) -> Outcome:
        _send(answers, nodes)
        return offers.get()

    control = Control(**settings, exchange=exchange if has_exchange else None).within(seconds)
    threading.Thread(target=listen, daemon=True).start()
    sys.stderr = _Relay(answers)  # type: ignore[assignment]
    try:
        last = solve(form, control, start, report=lambda outcome: _send(answers, outcome), **options)
    except SolverError as error:
        last = error
    except MemoryError:
        os._exit(1)  # the caller says so, with no traceback
    _send(answers, (last,))
    os._exit(0)
