"""What a matrix's entries say of its rows and columns: which are the same, and which hang together."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def marks(matrix: sparse.sparray) -> np.ndarray:
    """A number that equal rows share, and others almost surely not: their product with a fixed random vector."""
    rows = sparse.csr_array(matrix)
    rows.sort_indices()
    return rows @ np.random.default_rng(0).uniform(1, 2, rows.shape[1])


def connected_parts(matrix: sparse.sparray) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row and one for each column, shared by all that a chain of entries joins."""
    joins = matrix != 0
    _, part = connected_components(sparse.block_array([[None, joins.T], [joins, None]]), directed=False)
    columns = matrix.shape[1]
    return part[columns:], part[:columns]
