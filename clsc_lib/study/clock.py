"""The clock for a notebook that times solves."""

import os
import time


def cpu_seconds() -> float:
    """Those used so far, with those of child processes that have ended: a solver gets one on a large model."""
    used = os.times()
    return time.process_time() + used.children_user + used.children_system
