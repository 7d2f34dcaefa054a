#!/usr/bin/python3
"""The Python package beside SciPy's solvers:  scipy_race.py BGCRODR [CRACK_FOLDER]

BGCRODR is the command line, which generates the sequences. All solvers get the same preconditioner: our ILU(0),
none on crack, and smoothed aggregation in the rows for PyAMG, if that is installed. Times are of the solves, and
those of splu, which does not count in the ratio, include its factorizations.
A solver counts if every recomputed residual is within 1.05 times the tolerance. One that has taken 1.5 times as long
as the best peer so far is cut off.
"""
from __future__ import annotations

import importlib
import inspect
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse.linalg

import bgcrodr

Solve = Callable[[Any, Any, Any, Any], Any]
GALLERY: dict[str, list[str]] = {
    "double-glazing": ["--systems", "5"], "convection-diffusion-3d": ["--size", "31"], "newton": [],
    "time-stepping": [], "helmholtz": ["--size", "60"]}
FOR_PYAMG: dict[str, list[str]] = {
    "one column": ["mesh-diffusion", "--size", "24"],
    "16 columns": ["mesh-diffusion", "--size", "24", "--systems", "1", "--columns", "16"]}


def read(folder: Path, make: Callable[[Any], Any]) -> list[tuple[Any, Any, Any]]:
    systems, a, m = [], None, None
    for rhs in sorted(folder.glob("[Bb]_*"), key=lambda path: (len(path.name), path.name)):
        for matrix in folder.glob(f"A_{rhs.name[2:]}"):
            new = scipy.io.mmread(str(matrix)).tocsr()
            if a is None or (new != a).nnz:
                a, m = new, make(new)
        systems.append((a, scipy.io.mmread(str(rhs)), m))
    return systems


def ours(rtol: float) -> Solve:
    solver = bgcrodr.Solver(rtol=rtol, implicit_residual_scaling="Norm of RHS")
    return lambda a, b, x0, m: solver.solve(a, b, x0, m)[0].reshape(b.shape)


def direct() -> Solve:
    last: list[Any] = [None, None]

    def solve(a: Any, b: Any, x0: Any, m: Any) -> Any:
        if a is not last[0]:
            last[:] = a, scipy.sparse.linalg.splu(a.tocsc(), permc_spec="MMD_AT_PLUS_A")
        return last[1].solve(b)

    return solve


def peer(name: str, rtol: float, deadline: float) -> Solve:
    """gcrotmk and lgmres hand their vectors on; with a new matrix, they compute the images again."""
    function = getattr(scipy.sparse.linalg, name)
    tolerance = "rtol" if "rtol" in inspect.signature(function).parameters else "tol"
    options: dict[str, dict[str, Any]] = {
        "gcrotmk": {"CU": [], "m": 30, "k": 20, "truncate": "smallest"},
        "lgmres": {"outer_v": [], "store_outer_Av": False}, "gmres": {"restart": 30, "callback_type": "x"}}
    last: list[Any] = [None]

    def watch(_: Any) -> None:
        if time.perf_counter() > deadline:
            raise TimeoutError

    def solve(a: Any, b: Any, x0: Any, m: Any) -> Any:
        if a is not last[0]:
            options["gcrotmk"]["CU"][:] = [(None, u) for _, u in options["gcrotmk"]["CU"]]
        last[0] = a
        return np.column_stack([function(a, b[:, j], x0[:, j], M=m, atol=0, maxiter=100000, callback=watch,
                                         **{tolerance: rtol}, **options.get(name, {}))[0] for j in range(b.shape[1])])

    return solve


def seconds(solve: Solve, systems: list[tuple[Any, Any, Any]], rtol: float, starts_warm: bool) -> float:
    total, x = 0.0, np.zeros_like(systems[0][1])
    for a, b, m in systems:
        start = time.perf_counter()
        try:
            x = solve(a, b, x if starts_warm else np.zeros_like(b), m)
        except TimeoutError:
            return np.inf
        total += time.perf_counter() - start
        if not np.all(np.linalg.norm(b - a @ x, axis=0) <= 1.05 * rtol * np.linalg.norm(b, axis=0)):
            return np.inf
    return total


def race(name: str, systems: list[tuple[Any, Any, Any]], rtol: float) -> float:
    starts_warm, a = name.startswith("time-stepping"), systems[0][0]
    own = seconds(ours(rtol), systems, rtol, starts_warm)
    is_hermitian = abs(a - a.conj().T).max() <= 1e-10 * abs(a).max()
    times: dict[str, float] = {}
    for other in ["cg"] * int(is_hermitian) + ["bicgstab", "gcrotmk", "lgmres", "gmres"]:
        deadline = time.perf_counter() + min([60 * own, *[1.5 * t + 0.2 for t in times.values()]])
        times[other] = seconds(peer(other, rtol, deadline), systems, rtol, starts_warm)
    ratio = min(times.values()) / own
    times["splu"] = seconds(direct(), systems, rtol, starts_warm)
    print(f"{name:24} ours {own:6.3f} s  {ratio:5.1f} times as fast ",
          "  ".join(f"{other} {t:.3f}" if t < np.inf else f"{other} -" for other, t in times.items()), flush=True)
    return ratio


def generate(words: list[str], make: Callable[[Any], Any]) -> list[tuple[Any, Any, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.argv[1], "generate", *words, "--out", folder], check=True, capture_output=True)
        return read(Path(folder), make)


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    ratios = [race("crack", read(Path(folder), lambda a: None), 1e-10) for folder in sys.argv[2:]]
    for name, words in GALLERY.items():
        ratios.append(race(name, generate([name, *words], bgcrodr.ilu0), 1e-8))
    print(f"geometric mean {np.prod(ratios) ** (1 / len(ratios)):.1f}")
    try:
        aggregate = importlib.import_module("pyamg").smoothed_aggregation_solver
    except ImportError:
        return print("PyAMG is not installed, so its rows are left out")
    for name, words in FOR_PYAMG.items():
        race(f"{name}, PyAMG", generate(words, lambda a: aggregate(a).aspreconditioner()), 1e-8)


if __name__ == "__main__":
    main()
