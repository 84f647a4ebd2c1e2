"""Execute a notebook through papermill, on this interpreter."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import papermill
from nbformat import NotebookNode

KERNEL = "clsc-this-python"
PORTABLE_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


@contextmanager
def environment(**variables: str) -> Iterator[None]:
    """Set variables for the kernels that start meanwhile."""
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def execute(source: Path, target: Path, parameters: Mapping[str, Any], cwd: Path | None = None) -> NotebookNode:
    """The user's own "python3" kernel may be any Python, so a kernel for this one is registered for the moment."""
    with tempfile.TemporaryDirectory(prefix="clsc-kernel-") as folder:
        spec = Path(folder, "kernels", KERNEL, "kernel.json")
        spec.parent.mkdir(parents=True)
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=ERROR"]
        spec.write_text(json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"}))
        with environment(JUPYTER_PATH=os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))):
            return papermill.execute_notebook(
                str(source),
                str(target),
                dict(parameters),
                kernel_name=KERNEL,
                cwd=cwd,
                progress_bar={"desc": source.stem, "leave": False} if sys.stderr.isatty() else False,
                request_save_on_cell_execute=False,
                start_timeout=300,
            )
