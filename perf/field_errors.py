#!/usr/bin/python3
"""The error in each field, beside that of stock GMRES:  field_errors.py BGCRODR

Each case is a sequence of four systems on a grid of 48 by 48 points, in SI units, with a known solution. Both solvers
get ILU(0) on the right and a tolerance of 1e-8, and start from zero. An error is the largest over the sequence, in
the 2-norm and relative to its field. A solver that does not report `Converged` is marked.
"""
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.io
import scipy.sparse as sp

SIDE, SYSTEMS = 48, 4
POINTS = SIDE * SIDE
Y, X = np.mgrid[:SIDE, :SIDE].reshape(2, POINTS) / (SIDE - 1)
IS_INLET = X == 0
SOLVERS: dict[str, list[str]] = {
    "Block GCRODR": [], "Stock GMRES": ["--solver", "Pseudoblock GMRES", "--kernels", "stock"]}


class System(NamedTuple):
    matrix: Any
    solution: Any
    is_first_field: Any


def diffusion(conductivity: Any) -> Any:
    """Five points, with harmonic means on the edges, and a wall at x = 1 that holds the value 0."""
    step, same = sp.diags([-1.0, 1.0], [0, 1], (SIDE - 1, SIDE)), sp.identity(SIDE)
    gradient = sp.vstack([sp.kron(same, step), sp.kron(step, same)])
    on_points = conductivity * np.ones(POINTS)
    return gradient.T @ sp.diags(2 / (abs(gradient) @ (1 / on_points))) @ gradient + sp.diags(on_points * (X == 1))


def wave(time: float) -> Any:
    return 1 + np.sin(5 * X + time) * np.cos(3 * Y - 2 * time) / 2


def penalty(time: float) -> System:
    return System(diffusion(40.0) + sp.diags(1e30 * IS_INLET), 300 * wave(time), IS_INLET)


def identity_rows(time: float) -> System:
    return System(sp.diags(1.0 * ~IS_INLET) @ diffusion(1e-12) + sp.diags(1.0 * IS_INLET), 1e5 * wave(time), IS_INLET)


def tight_layer(time: float) -> System:
    is_rock = X > 0.3
    return System(diffusion(np.where(is_rock, 1e-4, 1e-13)) + sp.diags(1e-13 * IS_INLET), 20 * wave(time), is_rock)


def unlike_unknowns(time: float) -> System:
    storage = sp.identity(POINTS)
    matrix = sp.bmat([[diffusion(1.0) + storage, None], [-1e-22 * storage, diffusion(150.0)]])
    return System(matrix, np.concatenate([1e21 * wave(time), 300 * wave(-time)]), np.arange(2 * POINTS) < POINTS)


CASES: dict[str, tuple[Callable[[float], System], str]] = {
    "A wall held by a penalty of 1e30": (penalty, "Wall; interior"),
    "Identity rows beside a conductance of 1e-12": (identity_rows, "Inlet; interior"),
    "Clay that is 1e9 times as tight as the rock": (tight_layer, "Rock; clay"),
    "A density of 1e21 beside a temperature": (unlike_unknowns, "Density; temperature")}


def errors_of(program: str, folder: Path, systems: list[System], words: list[str]) -> str:
    run = subprocess.run([program, "solve", str(folder), "--precond", "RILUK", "--out", str(folder / "x"), *words,
                          "--set", "Convergence Tolerance=1e-8"], capture_output=True, text=True)
    if run.returncode not in (0, 1):
        sys.exit(run.stderr)
    errors = []
    for i, (_, exact, is_first) in enumerate(systems):
        error = scipy.io.mmread(str(folder / f"x/x_{i}.mtx"))[:, 0] - exact
        errors.append([np.linalg.norm(error[rows]) / np.linalg.norm(exact[rows]) for rows in (is_first, ~is_first)])
    return "; ".join(f"{error:.0e}" for error in np.max(errors, axis=0)) + (", unconverged" if run.returncode else "")


def line(program: str, title: str) -> str:
    make, fields = CASES[title]
    systems = [make(0.2 * i) for i in range(SYSTEMS)]
    with tempfile.TemporaryDirectory() as folder:
        for i, (matrix, solution, _) in enumerate(systems):
            scipy.io.mmwrite(f"{folder}/A_{i}.mtx", matrix, precision=17)
            scipy.io.mmwrite(f"{folder}/B_{i}.mtx", matrix @ solution[:, None], precision=17)
        cells = [errors_of(program, Path(folder), systems, words) for words in SOLVERS.values()]
    return f"| {title} | {fields} | {' | '.join(cells)} |"


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(f"| Case | Fields | {' | '.join(SOLVERS)} |\n|---|---|---|---|")
    for title in CASES:
        print(line(sys.argv[1], title), flush=True)


if __name__ == "__main__":
    main()
