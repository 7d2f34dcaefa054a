"""Matrices and preconditioners, in the forms that the core takes."""
from __future__ import annotations

import threading
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from . import _core


def scalar_type(*dtypes: Any) -> np.dtype[Any]:
    """The one of the core's four types that holds all of these."""
    for dtype in dtypes:
        if np.dtype(dtype).kind not in "biufc" or np.result_type(dtype, np.complex128) != np.complex128:
            raise TypeError(f"expected real or complex numbers of at most double precision, not {np.dtype(dtype)}")
    return np.result_type(np.float32, *(dtype if np.dtype(dtype).kind in "fc" else np.float64 for dtype in dtypes))


def square(name: str, operator: Any) -> Any:
    """A sparse matrix as it is, and anything else as a LinearOperator."""
    if not scipy.sparse.issparse(operator):
        operator = aslinearoperator(operator)
    if len(operator.shape) != 2 or operator.shape[0] != operator.shape[1]:
        raise ValueError(f"expected square matrix, but {name} has shape {operator.shape}")
    if operator.shape[0] >= 2**31 - 1:
        raise ValueError(f"{name} has more rows than the 2^31 - 2 that the solver can take")
    return operator


def compressed(matrix: Any) -> Any:
    """Sorted rows without duplicates. The user's matrix is never changed."""
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def for_core(name: str, operator: Any, dtype: np.dtype[Any]) -> Any:
    """None, compressed rows, our own factors, or a function on blocks."""
    if operator is None:
        return None
    if scipy.sparse.issparse(operator):
        return compressed(operator)
    if isinstance(operator, Ilu0) and operator.dtype == dtype:
        return operator._factors

    def apply(x: NDArray[Any]) -> NDArray[Any]:
        if x.shape[1] > 1 and has_matmat(operator):
            y = np.asarray(operator.matmat(x))
        else:
            y = np.column_stack([np.asarray(operator.matvec(column)) for column in x.T])
        if y.shape != x.shape:
            raise ValueError(f"{name} turned an array of shape {x.shape} into one of shape {y.shape}")
        return y.astype(dtype, casting="same_kind", copy=False)

    return apply


def has_matmat(operator: Any) -> bool:
    """Without one, SciPy would hand a user's matvec columns of shape (n, 1), which many do not expect."""
    return getattr(operator, "_CustomLinearOperator__matmat_impl", type(operator)._matmat) \
        not in (None, LinearOperator._matmat)


class Ilu0(LinearOperator):  # type: ignore[misc]
    """The inverse of an incomplete LU factorization without fill; see `ilu0`."""

    def __init__(self, A: Any) -> None:
        if not scipy.sparse.issparse(A) and not isinstance(A, np.ndarray):
            raise TypeError(f"ilu0 needs the entries of a matrix, not a {type(A).__name__}")
        A = square("A", A if scipy.sparse.issparse(A) else scipy.sparse.csr_matrix(A))
        super().__init__(scalar_type(A.dtype), A.shape)
        self._factors = getattr(_core, f"Ilu0_{self.dtype.name}")(compressed(A))
        self._lock = threading.RLock()  # The factors have buffers of their own.

    def _matmat(self, X: NDArray[Any]) -> Any:
        if np.iscomplexobj(X) and self.dtype.kind != "c":
            return self._matmat(X.real) + 1j * self._matmat(X.imag)
        with self._lock:
            return self._factors.solve(X)


def ilu0(A: Any) -> Ilu0:
    """ILU(0) of a sparse matrix, for `M`. SciPy's solvers take it too.

    Raises RuntimeError, with the row, if a pivot is zero.
    """
    return Ilu0(A)
