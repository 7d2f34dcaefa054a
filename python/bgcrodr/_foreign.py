"""Other libraries' preconditioners, described so that the core can copy them. It checks each copy before use."""
from __future__ import annotations

import inspect
from enum import IntEnum
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import SuperLU

from . import _core


class NotUnderstood(Exception):
    """Says why an operator keeps its own apply."""


def describe(function: Any) -> Factors | Hierarchy:
    """What stands behind the matvec of a LinearOperator."""
    if isinstance(getattr(function, "__self__", None), SuperLU):
        return Factors(function.__self__)
    if getattr(function, "__module__", None) == "pyamg.multilevel" and inspect.isfunction(function):
        captured = inspect.getclosurevars(function).nonlocals
        cycle = str(captured.get("cycle")).upper()
        if cycle not in ("V", "W"):
            raise NotUnderstood("its cycle is neither a V-cycle nor a W-cycle")
        return Hierarchy(captured["self"], 2 if cycle == "W" else 1)
    raise NotUnderstood("it is no sparse matrix, and no preconditioner that we know")


class Same:
    """Compares by identity, and keeps the object alive so that no other can take its place."""

    def __init__(self, thing: Any) -> None:
        self.thing = thing

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Same) and other.thing is self.thing


class Triangles(NamedTuple):
    """column_order (I + upper)^-1 diag(inverse_pivots) (I + lower)^-1 row_order"""

    row_order: Any
    lower: Any
    inverse_pivots: NDArray[Any]
    upper: Any
    column_order: Any


class Factors:
    """The result of spilu or splu."""

    is_cycle = False

    def __init__(self, lu: Any) -> None:
        self._lu = lu
        self.state = Same(lu)
        self.entries = float(lu.nnz)

    @cached_property
    def parts(self) -> Triangles:
        lu, count = self._lu, self._lu.shape[0]
        inverse_pivots = 1 / lu.U.diagonal()
        upper = scipy.sparse.triu(lu.U, 1, "csr")
        upper.data *= np.repeat(inverse_pivots, np.diff(upper.indptr))
        row_order, column_order = (scipy.sparse.csr_matrix((np.ones(count), order, np.arange(count + 1)), lu.shape)
                                   for order in (np.argsort(lu.perm_r), lu.perm_c))
        return Triangles(row_order, scipy.sparse.tril(lu.L, -1, "csr"), inverse_pivots, upper, column_order)


class Method(IntEnum):
    """As SmootherSpec has them."""

    JACOBI = 0
    FORWARD = 1
    BACKWARD = 2
    SYMMETRIC = 3
    CHEBYSHEV = 4


class Smoother(NamedTuple):
    method: Method
    sweeps: int
    damping: float = 1.0
    inverse_blocks: NDArray[Any] | None = None
    least: float = 0.0
    greatest: float = 0.0
    repeats: int = 1


class Level(NamedTuple):
    A: Any
    P: Any
    R: Any
    smoothed: Any
    before: Smoother | None
    after: Smoother | None


class Cycle(NamedTuple):
    scaling: Any
    levels: list[Level]


class Hierarchy:
    """A V-cycle or a W-cycle of PyAMG, which visits each coarse level so many times.

    A smoother on the diagonal blocks D of A is a point smoother for D^-1 A x = D^-1 b. So a level with such smoothers
    is described by that system, and the restrictions to and from it take up the scaling.
    """

    is_cycle = True

    def __init__(self, solver: Any, cycles: int) -> None:
        self._solver, self._fine, self.cycles = solver, solver.levels[:-1], cycles
        if not self._fine:
            raise NotUnderstood("its hierarchy has one level")
        matrices = [matrix for level in self._fine for matrix in (level.A, level.P, level.R)]
        if any(getattr(matrix, "format", None) not in ("csr", "bsr", "csc") for matrix in matrices):
            raise NotUnderstood("its levels are no compressed matrices")
        self._smoothers = [(_smoother(level.presmoother, level.A), _smoother(level.postsmoother, level.A))
                           for level in self._fine]
        self._inverses = [_common_inverse_blocks(*pair) for pair in self._smoothers]
        self.has_block_smoother = self._inverses[0] is not None
        self.entries = float(sum(
            cycles**depth * (level.P.nnz + level.R.nnz + (1 + sum(map(_passes, pair))) * level.A.nnz)
            for depth, (level, pair) in enumerate(zip(self._fine, self._smoothers))))
        # The user may change the entries of any level in place.
        self.state = ([Same(matrix) for matrix in matrices], Same(solver.coarse_solver), cycles,
                      [(Same(level.presmoother), Same(level.postsmoother)) for level in self._fine],
                      [_core.digest(np.ascontiguousarray(matrix.data)) for matrix in matrices])

    def product(self, x: NDArray[Any]) -> Any:
        return self._fine[0].A @ x

    @property
    def coarse_solve(self) -> Any:
        return partial(_solve_coarsest, self._solver.coarse_solver, self._solver.levels[-1].A)

    @cached_property
    def parts(self) -> Cycle:
        scalings = [None if blocks is None else _block_diagonal(blocks) for blocks in self._inverses] + [None]
        levels = []
        for level, inverses, next_scaling, smoothers in zip(self._fine, self._inverses, scalings[1:], self._smoothers):
            A, R, smoothed = level.A, level.R, None
            if inverses is not None:
                A, blocks, smoothed = _scaled(A, inverses)
                R = R @ _block_diagonal(blocks)
            if next_scaling is not None:
                R = next_scaling @ R
            A = _with_diagonal(_rows(A))
            smoothed = A if smoothed is None else _with_diagonal(_rows(smoothed))
            levels.append(Level(A, _rows(level.P), _rows(R), smoothed, *smoothers))
        return Cycle(None if scalings[0] is None else _rows(scalings[0]), levels)


def _solve_coarsest(solve: Any, A: Any, b: NDArray[Any]) -> Any:
    if np.iscomplexobj(b) and A.dtype.kind != "c":
        return _solve_coarsest(solve, A, b.real) + 1j * _solve_coarsest(solve, A, b.imag)
    return np.column_stack([solve(A, np.ascontiguousarray(column, A.dtype)) for column in b.T])


def _smoother(function: Any, A: Any) -> Smoother | None:
    name, settings = getattr(getattr(function, "func", function), "__name__", ""), getattr(function, "keywords", None)
    if name == "none":
        return None
    if name == "chebyshev" and inspect.isfunction(function):
        return _chebyshev(**inspect.getclosurevars(function).nonlocals)
    if settings is None or name not in ("jacobi", "block_jacobi", "gauss_seidel", "block_gauss_seidel", "sor"):
        raise NotUnderstood(f"its smoother {name} has no block kernels")
    method = Method.JACOBI if name.endswith("jacobi") else Method[settings.get("sweep", "forward").upper()]
    # PyAMG's symmetric sweeps leave out the damping, and so do its sweeps over a BSR matrix.
    is_undamped = method == Method.SYMMETRIC or (method != Method.JACOBI and A.format == "bsr")
    damping = 1.0 if is_undamped else float(np.real(settings.get("omega", 1)))
    sweeps = settings.get("iterations", 1)
    return Smoother(method, sweeps, damping, settings.get("Dinv")) if sweeps > 0 else None


def _chebyshev(coefficients: NDArray[Any], iterations: int, **others: Any) -> Smoother | None:
    """PyAMG keeps only the polynomial p of x += p(A) r. The roots of 1 - t p(t) give the interval back."""
    roots = np.roots(np.r_[-coefficients, 1]).real
    centre = float(roots.mean())
    radius = float(roots.max() - centre) / np.cos(np.pi / (2 * len(roots))) if len(roots) > 1 else centre / 2
    smoother = Smoother(Method.CHEBYSHEV, len(roots), least=centre - radius, greatest=centre + radius)
    return smoother._replace(repeats=iterations) if iterations > 0 else None


def _passes(smoother: Smoother | None) -> int:
    if smoother is None:
        return 0
    return smoother.repeats * smoother.sweeps * (2 if smoother.method == Method.SYMMETRIC else 1)


def _common_inverse_blocks(before: Smoother | None, after: Smoother | None) -> NDArray[Any] | None:
    inverses = [smoother.inverse_blocks for smoother in (before, after) if smoother is not None]
    if len({0 if blocks is None else len(blocks) for blocks in inverses}) > 1:
        raise NotUnderstood("the two smoothers of a level work on different blocks")
    return inverses[0] if inverses else None


def _block_diagonal(blocks: NDArray[Any]) -> Any:
    return scipy.sparse.bsr_matrix((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))


def _scaled(A: Any, inverses: NDArray[Any]) -> tuple[Any, NDArray[Any], Any]:
    """D^-1 A with whole blocks, the blocks of D, and the matrix that the smoothers see if that is another.

    PyAMG keeps D^-1 with a BSR matrix. Once that has been refilled, D is no longer its diagonal.
    """
    A = A.tobsr(inverses.shape[1:])
    rows = np.repeat(np.arange(len(inverses)), np.diff(A.indptr))
    is_diagonal = rows == A.indices
    blocks = np.zeros_like(inverses)
    np.add.at(blocks, rows[is_diagonal], A.data[is_diagonal])
    data = inverses[rows] @ A.data
    scaled = scipy.sparse.bsr_matrix((data, A.indices, A.indptr), A.shape)
    misfits = np.abs(inverses @ blocks @ inverses - inverses).max((1, 2))
    if (misfits <= np.sqrt(np.finfo(inverses.dtype).eps) * np.abs(inverses).max((1, 2))).all():
        return scaled, blocks, None
    others = scipy.sparse.bsr_matrix((data * ~is_diagonal[:, None, None], A.indices, A.indptr), A.shape)
    return scaled, np.linalg.pinv(inverses), others + scipy.sparse.identity(A.shape[0], A.dtype)


def _rows(matrix: Any) -> Any:
    rows = matrix.tocsr()
    return rows if rows.has_sorted_indices else rows.sorted_indices()


def _with_diagonal(A: Any) -> Any:
    """Small aggregates leave unknowns without any entry. A one on the diagonal keeps them at zero."""
    is_missing = A.diagonal() == 0
    if not is_missing.any():
        return A
    A = A.tocoo()
    missing = np.flatnonzero(is_missing)
    rows, columns = np.r_[A.row, missing], np.r_[A.col, missing]
    return scipy.sparse.csr_matrix((np.r_[A.data, np.ones(len(missing))], (rows, columns)), A.shape)
