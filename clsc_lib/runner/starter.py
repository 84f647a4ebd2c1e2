"""`clsc init`: a working copy of the notebooks and data, and the manual to which they link."""

import shutil
from pathlib import Path

from ..errors import InputError
from ..files.writing import atomic
from ..resources import DATA, DOCS, NOTEBOOKS
from ..sweeps.installation import files_in


def init(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy what is missing, and never overwrite. Returns the files copied and those kept."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    copied = []
    kept = []
    notebooks = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("conftest.py")]
    for source in sorted([*notebooks, *files_in(DATA), *files_in(DOCS)]):
        target = folder / source.relative_to(DATA.parent)
        if target.exists() or target.is_symlink():
            kept.append(target)
        else:
            with atomic(target) as draft:
                shutil.copyfile(source, draft)
            copied.append(target)
    return copied, kept
