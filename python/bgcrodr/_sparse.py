"""Checks and conversions of types and of SciPy's sparse matrices."""
from __future__ import annotations

from typing import Any

import numpy as np


def scalar_type(*dtypes: Any) -> np.dtype[Any]:
    """The one of the core's four types that holds all of these."""
    for dtype in dtypes:
        if np.dtype(dtype).kind not in "biufc" or np.result_type(dtype, np.complex128) != np.complex128:
            raise TypeError(f"expected real or complex numbers of at most double precision, not {np.dtype(dtype)}")
    return np.result_type(np.float32, *(dtype if np.dtype(dtype).kind in "fc" else np.float64 for dtype in dtypes))


def compressed(matrix: Any) -> Any:
    """Sorted rows without duplicates. The user's matrix is never changed."""
    if not _has_sound_indices(matrix):
        raise ValueError("the index arrays of the sparse matrix are inconsistent")
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def _has_sound_indices(matrix: Any) -> bool:
    """A user may write anything into these arrays, and SciPy's conversions trust them."""
    rows, columns = matrix.shape
    if matrix.format == "coo":
        return (len(matrix.row) == len(matrix.col) == len(matrix.data)
                and _lie_below(matrix.row, rows) and _lie_below(matrix.col, columns))
    if matrix.format == "csc":
        rows, columns = columns, rows
    elif matrix.format == "bsr":
        rows, columns = rows // matrix.blocksize[0], columns // matrix.blocksize[1]
    elif matrix.format != "csr":
        return True
    starts = matrix.indptr
    if len(starts) != rows + 1 or starts[0] != 0 or starts[-1] > min(len(matrix.indices), len(matrix.data)):
        return False
    is_left_to_core = matrix.format == "csr" and matrix.indices.dtype == np.int32
    return bool((starts[1:] >= starts[:-1]).all()) and (
        is_left_to_core or _lie_below(matrix.indices[:starts[-1]], columns))


def _lie_below(indices: Any, end: int) -> bool:
    return len(indices) == 0 or bool(indices.min() >= 0 and indices.max() < end)


def check_square(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"expected square matrix, but {name} has shape {shape}")
    if shape[0] >= 2**31 - 1:
        raise ValueError(f"{name} has more rows than the 2^31 - 2 that the solver can take")
