"""Our incomplete factorization, as a LinearOperator."""
from __future__ import annotations

import operator
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._sparse import check_square, compressed, scalar_type
from ._words import in_pythons_words


class Ilu(LinearOperator):  # type: ignore[misc]
    """The inverse of an incomplete LU factorization; see `ilu`."""

    def __init__(self, A: Any, fill: int = 0) -> None:
        if not scipy.sparse.issparse(A) and not isinstance(A, np.ndarray):
            raise TypeError(f"an ILU needs the entries of a matrix, not a {type(A).__name__}")
        check_square("A", A.shape)
        super().__init__(scalar_type(A.dtype), A.shape)
        self.fill = operator.index(fill)
        rows = compressed(A if scipy.sparse.issparse(A) else scipy.sparse.csr_matrix(A))
        self._rows = rows.copy() if rows is A else rows  # A pickle holds these, and is factored again.
        try:
            self._factors = getattr(_core, f"Ilu_{self.dtype.name}")(rows, min(self.fill, 2**30))
        except RuntimeError as error:
            raise RuntimeError(in_pythons_words(str(error))) from None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._rows, self.fill)

    def dot(self, x: Any) -> Any:
        return self._matmat(x) if isinstance(x, np.ndarray) and x.ndim > 2 else super().dot(x)

    def _matmat(self, X: NDArray[Any]) -> Any:
        return self._solve(X, False)

    def _rmatmat(self, X: NDArray[Any]) -> Any:
        return self._solve(X.conj(), True).conj()

    def _rmatvec(self, x: NDArray[Any]) -> Any:
        return self._rmatmat(x if x.shape == (self.shape[0], 1) else x[..., None]).reshape(x.shape)

    def _solve(self, X: NDArray[Any], is_transposed: bool) -> Any:
        """The last two axes are rows and columns, as for numpy.matmul."""
        if np.iscomplexobj(X) and self.dtype.kind != "c":
            return self._solve(X.real, is_transposed) + 1j * self._solve(X.imag, is_transposed)
        if X.ndim == 2:
            return self._factors.solve(X, is_transposed)
        rows_first = np.moveaxis(X, -2, 0)
        solved = self._factors.solve(rows_first.reshape(len(rows_first), -1), is_transposed)
        return np.moveaxis(solved.reshape(rows_first.shape), 0, -2)


Ilu0 = Ilu  # Stored pickles name it.


def ilu(A: Any, fill: int = 0) -> Ilu:
    """ILU of a sparse matrix with so many levels of fill, for `M`. SciPy's solvers take it too.

    Raises RuntimeError, with the row, if a pivot is zero.
    """
    return Ilu(A, fill)


def ilu0(A: Any) -> Ilu:
    """The same as `ilu` without fill."""
    return Ilu(A)
