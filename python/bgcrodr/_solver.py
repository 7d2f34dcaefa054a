"""The solver of a sequence, and its report."""
from __future__ import annotations

import difflib
import os
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import aslinearoperator

from . import _core
from ._operators import BlockFunction, for_core, preconditioner, square
from ._sparse import scalar_type
from ._words import NAMES, SCIPY_NAMES, in_pythons_words

_SUMMARY = 2 | 8  # IterationDetails and FinalSummary
_SCIPY_RESTART = 20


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
    preconditioner_applies: int = 0
    renew_preconditioner: bool = True


class Solver:
    """Solves a sequence of systems, and learns from each for the next.

    A column has converged when its recomputed residual norm is at most max(rtol |b|, atol), and each field of
    its rows is solved likewise. A solve also gains two digits on x0, unless `atol` or rounding ends it first.
    `rtol` is 1e-8 by default, and 1e-4 in single precision. `maxiter` bounds the steps. Every other parameter
    goes by its name in lower case, with underscores: `num_recycled_blocks=20`.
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
        texts = self._texts | _as_texts(parameters)
        self._options, self._texts = _options(texts), texts

    @property
    def parameters(self) -> dict[str, Any]:
        """All of them, with their defaults."""
        options = self._options[self._kind[0].char in "fF"]
        return {key: options.get(name) for key, name in NAMES.items()}

    def solve(self, A: Any, b: ArrayLike, x0: ArrayLike | None = None, M: Any = None) -> tuple[NDArray[Any], int]:
        """Solves A x = b, with M as an approximate inverse of A.

        A and M are sparse matrices or arrays, dense arrays or LinearOperators. M may also be a PyAMG hierarchy, the
        result of spilu or splu, or a function. b has shape (n,), (n, 1) or (n, p); x has shape (n,) for one column, as
        in SciPy. Returns x and info: 0 if the tolerance is met, else the number of steps, or -1 if an operator gave
        NaN or Inf.

        x has the common type of A and b, with integers as float64, and is complex if any argument is. Wrong shapes,
        values and index arrays raise ValueError, and wrong types TypeError. A solver that is busy raises RuntimeError.
        """
        return self._solve(A, b, x0, M, self._options, None)

    def __call__(self, A: Any, b: ArrayLike, x0: ArrayLike | None = None, *, rtol: float | None = None,
                 atol: float | None = None, restart: int | None = None, maxiter: int | None = None, M: Any = None,
                 callback: Callable[[Any], Any] | None = None, callback_type: str | None = None,
                 tol: float | None = None) -> tuple[NDArray[Any], int]:
        """Solves as scipy.sparse.linalg.gmres is asked to. The settings hold for this call alone.

        `maxiter` counts cycles of `restart` steps, 20 by default; with a callback and no `callback_type`, it counts
        steps. A positive `info` counts the same. The callback gets the relative residual after each step, or with
        callback_type="x" the iterate after each cycle. The latter slows the solve. The callback stops the solve by
        raising StopIteration. `tol` is the older name of `rtol`.
        """
        if callback_type not in (None, "legacy", "pr_norm", "x"):
            raise ValueError(f"unknown callback_type {callback_type!r}")
        cycle = restart or _SCIPY_RESTART
        counts_steps = callback is not None and callback_type in (None, "legacy")
        steps = maxiter if maxiter is None or counts_steps else maxiter * cycle
        texts = self._texts | _as_texts({"rtol": tol if rtol is None else rtol, "atol": atol, "restart": restart,
                                         "maxiter": steps})
        goes_on = None if callback is None else partial(_goes_on, callback)
        if goes_on is None or callback_type != "x":
            x, info = self._solve(A, b, x0, M, _options(texts), goes_on)
            return x, info if info <= 0 or counts_steps else -(-info // cycle)
        cycles = maxiter or -(-_options(texts)[0].get("Maximum Iterations") // cycle)
        options, has_guess = _options(texts | _as_texts({"maxiter": cycle})), _is_guess(x0)
        for done in range(1, cycles + 1):
            x0, info = self._solve(A, b, x0, M, options, None, has_guess, done < cycles)
            if not goes_on(x0) or self.report is None or self.report.reason != "iteration limit":
                break
        return np.asarray(x0), done if info > 0 else info

    def should_renew_preconditioner(self) -> bool:
        """Whether a new preconditioner is likely to save more than it costs. It is true before the first solve."""
        return self.report is None or self.report.renew_preconditioner

    def _solve(self, A: Any, b: ArrayLike, x0: ArrayLike | None, M: Any, options: list[_core.Options],
               goes_on: Callable[[float], bool] | None, has_guess: bool | None = None,
               is_piece: bool = False) -> tuple[NDArray[Any], int]:
        """The next call goes on with a solve that `is_piece`, and `has_guess` tells of its first call."""
        A = square("A", A)
        rhs = _columns("b", b, A.shape)
        M = None if M is None else preconditioner(M, A, scalar_type(A.dtype, rhs.dtype))
        guess = _guess(x0, rhs, M, A.shape)
        is_complex = any(np.dtype(part.dtype).kind == "c" for part in (guess, M) if part is not None)
        dtype = scalar_type(A.dtype, rhs.dtype, np.complex64 if is_complex else np.float32)
        x, chosen = np.array(guess, dtype, order="F"), options[dtype.char in "fF"]
        with self._alone():
            if self._sequence is None or self._kind[0] != dtype:
                self._sequence = _sequence(dtype)
            self._kind, self.report = (dtype, len(x)), None
            found = self._sequence.solve(for_core("A", A, dtype), for_core("M", M, dtype), rhs, x, chosen, goes_on,
                                         _is_guess(x0) if has_guess is None else has_guess, is_piece)
            report = self.report = _report(found)
        for warning in report.warnings:
            warnings.warn(warning, RuntimeWarning, stacklevel=3)
        if chosen.get("Verbosity") & _SUMMARY:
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

    def __getstate__(self) -> dict[str, Any]:
        """The sequence travels as a checkpoint."""
        state: dict[str, Any] = {"texts": self._texts, "report": self.report}
        if self._sequence is not None:
            with tempfile.TemporaryDirectory() as folder:
                self.save(path := Path(folder, "space"))
                state["checkpoint"] = path.read_bytes()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solver.__init__(self, **state["texts"])
        self.report = state["report"]
        if "checkpoint" in state:
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "space")).write_bytes(state["checkpoint"])
                self.load(path)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("this Solver is in another solve; give each thread or inner solve its own")
        try:
            yield
        finally:
            self._lock.release()


def _as_texts(parameters: dict[str, Any]) -> dict[str, str]:
    texts = {}
    for key, value in parameters.items():
        name = SCIPY_NAMES.get(key, NAMES.get(key, key))
        if name not in _core.names:
            known = difflib.get_close_matches(key.lower(), [*SCIPY_NAMES, *NAMES], 1, 0)[0]
            raise TypeError(f"unknown parameter {key!r}; did you mean {known!r}?")
        if name == "Maximum Iterations" and isinstance(value, (int, np.integer)):
            value = min(int(value), 2**31 - 1)
        if value is not None:
            texts[name] = " ".join(map(str, value)) if np.ndim(value) else str(value)
    return texts


def _options(texts: dict[str, str]) -> list[_core.Options]:
    """For double and for single precision, whose default tolerances differ."""
    try:
        return [_core.Options(is_single, texts) for is_single in (False, True)]
    except ValueError as error:
        raise ValueError(in_pythons_words(str(error))) from None


def _goes_on(callback: Callable[[Any], Any], value: Any) -> bool:
    try:
        callback(value)
    except StopIteration:
        return False
    return True


def _report(fields: dict[str, Any]) -> Report:
    for key in ("message", "summary"):
        fields[key] = in_pythons_words(fields[key])
    for key in ("warnings", "choices"):
        fields[key] = [in_pythons_words(text) for text in fields[key]]
    for use in fields["operators"]:
        use["reason"] = in_pythons_words(use["reason"])
    return Report(**fields)


def _is_guess(x0: Any) -> bool:
    return x0 is not None and (isinstance(x0, str) or bool(np.any(x0.toarray() if hasattr(x0, "toarray") else x0)))


def _guess(x0: Any, rhs: NDArray[Any], M: Any, shape: tuple[int, int]) -> NDArray[Any]:
    if x0 is None:
        return np.zeros(rhs.shape, np.float32)
    if isinstance(x0, str) and x0 == "Mb":
        x0 = rhs if M is None else BlockFunction("M", aslinearoperator(M), scalar_type(M.dtype, rhs.dtype))(rhs.copy())
    guess = _columns("x0", x0, shape)
    if guess.shape != rhs.shape:
        raise ValueError(f"shapes of b {rhs.shape} and x0 {guess.shape} are incompatible")
    return guess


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
