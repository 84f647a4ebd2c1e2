"""The library's own files: where they are, and when this process began to load them."""

import time
from pathlib import Path

IMPORTED_AT = time.time_ns()  # a sweep must know whether the source has been edited since

PACKAGE = Path(__file__).resolve().parent
# The notebooks, data and manual are inside the package when it is installed, and beside it in a checkout.
_ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent

DATA = _ROOT / "data"
DOCS = _ROOT / "docs"
NOTEBOOKS = _ROOT / "notebooks"
COMMITTED_CLAIMS = _ROOT / "reports" / "paper" / "claims.csv"
