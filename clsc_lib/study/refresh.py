"""Execute notebooks in place, ready to commit: `python -m clsc_lib.study.refresh NOTEBOOK...`."""

import re
import sys
import tempfile
from pathlib import Path

import nbformat
from papermill import PapermillExecutionError

from ..errors import ClscError
from ..files import atomic
from .execution import PORTABLE_KERNEL, execute

CHECKED, IGNORED = "nbval-check-output", "nbval-ignore-output"
_RESULT = re.compile(r"\bstudy\.(table|exact|within|trend|unchecked|departure|finish)\(")
_MACHINE_PATH = re.compile(r"(?<![\w./<:])(/(home|Users|root|tmp|work|var|opt|usr)/|[A-Z]:\\Users\\)\S*")


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Drop all that differs from run to run, and say for each cell whether nbval compares it."""
    notebook.metadata = {"kernelspec": PORTABLE_KERNEL, "language_info": {"name": "python"}}
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    for number, cell in enumerate(notebook.cells):
        tags = list(cell.metadata.get("tags", []))
        if cell.cell_type == "code":
            if _RESULT.search(cell.source) and not {CHECKED, IGNORED} & set(tags):
                tags.append(CHECKED)
            cell.outputs = _joined([out for out in cell.outputs if not _is_widget(out)])
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": tags} if tags else {}


def _is_widget(output: nbformat.NotebookNode) -> bool:
    return "application/vnd.jupyter.widget-view+json" in output.get("data", {})


def _joined(outputs: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Where a kernel cuts printed text into pieces depends on timing."""
    joined: list[nbformat.NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and output.name == joined[-1].get("name"):
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def blemishes(notebook: nbformat.NotebookNode) -> list[str]:
    """What must not be committed: warnings, errors, and the paths of somebody's machine."""
    found = []
    for number, cell in enumerate(notebook.cells):
        for output in cell.get("outputs", []):
            texts = [text for kind, text in output.get("data", {}).items() if kind.startswith("text/")]
            if output.get("name") == "stderr" or output.output_type == "error":
                found.append(f"cell {number} has a warning or error: {output.get('text', output.get('evalue'))[:300]}")
            elif path := _MACHINE_PATH.search(" ".join([output.get("text", ""), *texts])):
                found.append(f"cell {number} shows the path {path[0]}")
    return found


def refresh(path: Path) -> list[str]:
    """Execute a notebook in its own folder, as nbval does. It is rewritten only if every cell ran."""
    with tempfile.TemporaryDirectory() as folder:
        notebook = execute(path.resolve(), Path(folder, path.name), {}, cwd=path.resolve().parent)
    tidy(notebook)
    with atomic(path) as temporary:
        temporary.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    return blemishes(notebook)


def main(paths: list[str]) -> int:
    status = 0
    for path in paths:
        try:
            problems = refresh(Path(path))
        except (PapermillExecutionError, ClscError, OSError) as error:
            problems = [re.sub(r"\x1b\[[0-9;]*m", "", str(error))]
        print(f"{path}: {'; '.join(problems) or 'refreshed'}")
        status |= bool(problems)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
