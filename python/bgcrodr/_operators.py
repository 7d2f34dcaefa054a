"""Matrices and preconditioners, in the forms that the core takes."""
from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, SuperLU, aslinearoperator

from ._foreign import Factors, Hierarchy, NotUnderstood, describe
from ._ilu import Ilu
from ._sparse import check_square, compressed


def square(name: str, operator: Any) -> Any:
    """A sparse matrix as it is, and anything else as a LinearOperator."""
    if not scipy.sparse.issparse(operator):
        operator = aslinearoperator(operator)
    check_square(name, operator.shape)
    return operator


def preconditioner(M: Any, A: Any, dtype: np.dtype[Any]) -> Any:
    """As `square`. It also takes PyAMG's hierarchies, SuperLU's factors, and functions on vectors of `dtype`."""
    if hasattr(M, "aspreconditioner"):
        M = M.aspreconditioner()
    elif isinstance(M, SuperLU):
        M = LinearOperator(M.shape, M.solve, matmat=M.solve, dtype=_type_of_factors(M))
    elif callable(M) and not hasattr(M, "shape"):
        factors = getattr(M, "__self__", None)
        M = LinearOperator(A.shape, M, dtype=_type_of_factors(factors) if isinstance(factors, SuperLU) else dtype)
    M = square("M", M)
    if M.shape != A.shape:
        raise ValueError(f"shapes of A {A.shape} and M {M.shape} are incompatible")
    return M


def _type_of_factors(lu: Any) -> Any:
    """SuperLU has no attribute for it, and `lu.L` would copy the factor."""
    return lu.solve(np.zeros((lu.shape[0], 0), np.float32)).dtype


def for_core(name: str, operator: Any, dtype: np.dtype[Any]) -> Any:
    """None, compressed rows, our own factors, or a function on blocks."""
    if operator is None:
        return None
    if scipy.sparse.issparse(operator):
        return compressed(operator)
    if isinstance(operator, Ilu) and operator.dtype == dtype:
        return operator._factors
    return BlockFunction(name, operator, dtype)


class BlockFunction:
    """A LinearOperator's own apply, with a description for a copy if we understand it."""

    def __init__(self, name: str, operator: Any, dtype: np.dtype[Any]) -> None:
        self._name, self._operator, self._dtype = name, operator, dtype
        self.foreign: Factors | Hierarchy | None = None
        self.why_no_copy = "it is no sparse matrix"
        # A matrix enters the true residual, so no copy in less precision may stand in for it.
        if name == "M":
            try:
                self.foreign = describe(getattr(operator, "_CustomLinearOperator__matvec_impl", None))
            except NotUnderstood as reason:
                self.why_no_copy = str(reason)
        self._takes_complex = np.dtype(operator.dtype).kind == "c" or isinstance(operator, Ilu)

    def __call__(self, x: NDArray[Any]) -> Any:
        if self._dtype.kind != "c":
            return self._apply(x).astype(self._dtype, casting="same_kind", copy=False)
        if self._takes_complex:
            return self._apply(x)
        return np.array(self._apply(x.real)) + 1j * self._apply(x.imag)

    def _apply(self, x: NDArray[Any]) -> NDArray[Any]:
        if self.foreign is not None:
            x = x.astype(self._operator.dtype, copy=False)
        if x.shape[1] > 1 and _has_matmat(self._operator):
            y = np.asarray(self._operator.matmat(x))
        else:
            # A matvec may return the same work array each time.
            y = np.column_stack([np.array(self._operator.matvec(np.ascontiguousarray(column))) for column in x.T])
        if y.shape != x.shape:
            raise ValueError(f"{self._name} turned an array of shape {x.shape} into one of shape {y.shape}")
        return y


def _has_matmat(operator: Any) -> bool:
    """Without one, SciPy would hand a user's matvec columns of shape (n, 1), which many do not expect."""
    return getattr(operator, "_CustomLinearOperator__matmat_impl", type(operator)._matmat) \
        not in (None, LinearOperator._matmat)
