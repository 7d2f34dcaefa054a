"""Block GMRES with subspace recycling, for sequences of sparse linear systems.

    solver = bgcrodr.Solver(rtol=1e-8)
    for A, b in systems:
        x, info = solver.solve(A, b, M=bgcrodr.ilu0(A))
"""
from __future__ import annotations

import difflib
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._operators import Ilu0, for_core, ilu0, scalar_type, square

__all__ = ["Ilu0", "Report", "Solver", "ilu0"]

_NAMES = {name.lower().replace(" ", "_"): name for name in _core.names}
_SCIPY_NAMES = {"rtol": "Convergence Tolerance", "atol": "Absolute Tolerance", "maxiter": "Maximum Iterations",
                "restart": "Num Blocks"}
_SUMMARY = 2 | 8  # IterationDetails and FinalSummary


@dataclass(frozen=True)
class Report:
    """What a solve did and why it ended. Report.hpp explains the fields."""

    reason: str
    message: str
    iterations: int
    cycles: int
    operator_applies: int
    residuals: list[float]
    history: list[list[float]] = field(repr=False)
    block_size: int
    num_blocks: int
    num_recycled: int
    basis: str
    basis_precision: str
    workspace_bytes: float
    threads: int
    flexible: bool
    operators: list[dict[str, Any]]
    warnings: list[str]
    inherited_vectors: int
    guess_vectors: int
    choices: list[str]
    summary: str = field(repr=False)


class Solver:
    """Solves a sequence of systems, and learns from each for the next.

    A column has converged when its recomputed residual norm is at most max(rtol |b|, atol). `rtol` is 1e-8
    by default, and 1e-4 in single precision. `maxiter` bounds the steps. Every other parameter goes by
    its name in lower case, with underscores: `num_recycled_blocks=20`.
    """

    def __init__(self, *, rtol: float | None = None, atol: float | None = None, maxiter: int | None = None,
                 **parameters: Any) -> None:
        self.report: Report | None = None  #: Of the last solve.
        self._texts: dict[str, str] = {}
        self._lock = threading.Lock()
        self._sequence: Any = None
        self._kind: tuple[np.dtype[Any], int] = (np.dtype(float), 0)
        self.set_parameters(rtol=rtol, atol=atol, maxiter=maxiter, **parameters)

    def set_parameters(self, **parameters: Any) -> None:
        """Changes these, leaves out those that are None, and keeps the sequence. An error changes nothing."""
        texts = dict(self._texts)
        for key, value in parameters.items():
            name = _SCIPY_NAMES.get(key, _NAMES.get(key, key))
            if name not in _core.names:
                known = difflib.get_close_matches(key.lower(), [*_SCIPY_NAMES, *_NAMES], 1, 0)[0]
                raise TypeError(f"unknown parameter {key!r}; did you mean {known!r}?")
            if value is not None:
                texts[name] = " ".join(map(str, value)) if np.ndim(value) else str(value)
        # For double and for single precision, whose default tolerances differ.
        self._options, self._texts = [_core.Options(is_single, texts) for is_single in (False, True)], texts

    @property
    def parameters(self) -> dict[str, Any]:
        """All of them, with their defaults."""
        options = self._options[self._kind[0].char in "fF"]
        return {key: options.get(name) for key, name in _NAMES.items()}

    def solve(self, A: Any, b: ArrayLike, x0: ArrayLike | None = None, M: Any = None) -> tuple[NDArray[Any], int]:
        """Solves A x = b, with M as an approximate inverse of A.

        A and M are sparse matrices or arrays, dense arrays or LinearOperators. b has shape (n,), (n, 1) or
        (n, p); x has shape (n,) for one column, as in SciPy. Returns x and info: 0 if the tolerance is
        met, else the number of steps, or -1 if an operator gave NaN or Inf.
        """
        A, M = square("A", A), None if M is None else square("M", M)
        if M is not None and M.shape != A.shape:
            raise ValueError(f"shapes of A {A.shape} and M {M.shape} are incompatible")
        rhs = _columns("b", b, A.shape)
        guess = np.zeros(rhs.shape, np.float32) if x0 is None else _columns("x0", x0, A.shape)
        if guess.shape != rhs.shape:
            raise ValueError(f"shapes of b {np.shape(b)} and x0 {guess.shape} are incompatible")
        is_complex = any(np.dtype(part.dtype).kind == "c" for part in (guess, M) if part is not None)
        dtype = scalar_type(A.dtype, rhs.dtype, np.complex64 if is_complex else np.float32)
        x = np.array(guess, dtype, order="F")
        with self._alone(), ExitStack() as locks:
            for operator in (A, M):
                if isinstance(operator, Ilu0):
                    locks.enter_context(operator._lock)
            if self._sequence is None or self._kind[0] != dtype:
                self._sequence = _sequence(dtype)
            self._kind, self.report, options = (dtype, len(x)), None, self._options[dtype.char in "fF"]
            found = self._sequence.solve(for_core("A", A, dtype), for_core("M", M, dtype), rhs, x, options)
            report = self.report = Report(**found)
        for warning in report.warnings:
            warnings.warn(warning, RuntimeWarning, stacklevel=2)
        if options.get("Verbosity") & _SUMMARY:
            print(report.summary, end="")
        info = {"converged": 0, "non-finite value": -1}.get(report.reason, max(report.iterations, 1))
        return x[:, 0] if x.shape[1] == 1 else x, info

    def reset(self) -> None:
        """Forgets the earlier systems."""
        with self._alone():
            self._sequence = None

    def ritz_values(self) -> NDArray[np.complex128]:
        """Those of the last preconditioned operator on the recycle space, by ascending modulus."""
        with self._alone():
            return np.array(self._sequence.ritz_values() if self._sequence else [], complex)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a checkpoint, whole or not at all. The C++ library and the command line read it too."""
        with self._alone():
            if self._sequence is None:
                raise ValueError("there is nothing to save before the first solve")
            try:
                self._sequence.save(os.fsencode(path), self._kind[1])
            except RuntimeError as error:
                raise OSError(str(error)) from None

    def load(self, path: str | os.PathLike[str]) -> None:
        """Carries on the sequence of a checkpoint. A damaged file raises ValueError and changes nothing."""
        open(path, "rb").close()  # For the usual OSError.
        try:
            scalar, rows = _core.checkpoint_kind(os.fsencode(path))
            sequence = _sequence(dtype := np.dtype(scalar))
            sequence.load(os.fsencode(path), min(rows, 2**31 - 2))
        except RuntimeError as error:
            raise ValueError(str(error)) from None
        with self._alone():
            self._sequence, self._kind = sequence, (dtype, rows)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("this Solver is in another solve; give each thread or inner solve its own")
        try:
            yield
        finally:
            self._lock.release()


def _sequence(dtype: np.dtype[Any]) -> Any:
    return getattr(_core, f"Sequence_{dtype.name}")()


def _columns(name: str, vectors: Any, shape: tuple[int, int]) -> NDArray[Any]:
    array = np.asarray(vectors.toarray() if hasattr(vectors, "toarray") else vectors)
    scalar_type(array.dtype)
    if array.ndim not in (1, 2) or len(array) != shape[0]:
        raise ValueError(f"shapes of A {shape} and {name} {array.shape} are incompatible")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must contain only finite numbers")
    return array if array.ndim == 2 else array[:, None]
