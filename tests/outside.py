"""Public benchmarks, which are other people's data and so are read from outside the project."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("CLSC_OUTSIDE", Path(__file__).resolve().parents[2] / "shared" / "outside"))

needs_outside = pytest.mark.skipif(
    not FOLDER.is_dir(),
    reason="the OR-Library and knapsack files are not distributed; set CLSC_OUTSIDE to their folder",
)
