#!/usr/bin/python3
"""The gallery's real sequences beside PETSc:  petsc_race.py BGCRODR [--quick]

It needs Debian's python3-petsc4py-real. Each side takes its fastest setting that meets a true residual of 1e-8, and
the seconds are those of the whole run, with the preconditioners' set-up. Both sides may keep a preconditioner for
several matrices: we by --precond-renew auto, and PETSc for 4 or for all.
"""
from __future__ import annotations

import glob
import importlib
import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.io
from headline import ELASTIC, ILU, MUELU, tiny

TOLERANCE = 1e-8


class Row(NamedTuple):
    problem: list[str]
    unknowns_per_node: int
    is_symmetric: bool


ROWS = [Row(["double-glazing", "--systems", "5"], 1, False), Row(["newton"], 1, False),
        Row(["time-stepping", "--systems", "30"], 1, True), Row(["random-media"], 1, True),
        Row(["mesh-diffusion"], 1, True), Row(["mesh-elasticity"], 3, True), Row(["mesh-transport"], 4, False)]


def load_petsc() -> Any:
    sys.path += glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages")
    try:
        return importlib.import_module("petsc4py.PETSc")
    except ImportError:
        sys.exit("petsc_race.py needs petsc4py: install python3-petsc4py-real")


def our_runs(program: str, folder: Path, row: Row) -> Iterator[tuple[float, str]]:
    settings = {"ILU(0)": ILU, "ILU(1)": [*ILU, "--precond-set", "fact: iluk level-of-fill=1"]}
    if row.is_symmetric:
        settings["MueLu"] = ELASTIC if row.unknowns_per_node == 3 else MUELU
    for name, words in settings.items():
        run = subprocess.run([program, "solve", str(folder), *words, "--precond-renew", "auto", "--warm-start",
                              "--set", "Implicit Residual Scaling=Norm of RHS",
                              "--json", str(folder / "ours.json")], capture_output=True)
        if run.returncode == 0:
            systems = json.loads((folder / "ours.json").read_text())["systems"]
            yield sum(system["seconds"] + system["preconditioner_seconds"] for system in systems), name


def petsc_settings(row: Row) -> Iterator[tuple[str, dict[str, Any], int]]:
    """A name, PETSc's options, and for how many matrices a preconditioner is kept."""
    factors = "icc" if row.is_symmetric else "ilu"
    preconditioners: dict[str, dict[str, Any]] = {
        f"{factors.upper()}({level})": {"pc_type": factors, "pc_factor_levels": level} for level in (0, 1)}
    if row.is_symmetric:
        preconditioners["GAMG"] = {"pc_type": "gamg"}
        preconditioners["BoomerAMG"] = {"pc_type": "hypre", "pc_hypre_boomeramg_coarsen_type": "HMIS",
                                        "pc_hypre_boomeramg_interp_type": "ext+i", "pc_hypre_boomeramg_P_max": 4}
    methods: dict[str, dict[str, Any]] = {"BiCGStab": {"ksp_type": "bcgs"}, "GMRES(30)": {"ksp_type": "gmres"}}
    if row.is_symmetric:
        methods = {"CG": {"ksp_type": "cg"},
                   "CG with Fischer's guess": {"ksp_type": "cg", "ksp_guess_type": "fischer",
                                               "ksp_guess_fischer_model": "1,20"}}
    for lifetime, method, preconditioner in itertools.product((sys.maxsize, 4, 1), methods, preconditioners):
        yield f"{method}, {preconditioner}", methods[method] | preconditioners[preconditioner], lifetime


def as_petsc(petsc: Any, a: Any, row: Row, options: dict[str, Any], motions: Any) -> Any:
    size = row.unknowns_per_node
    if size > 1 and options["pc_type"] == "ilu":
        blocks = a.tobsr((size, size))
        return petsc.Mat().createBAIJ(a.shape, size, csr=(blocks.indptr, blocks.indices, blocks.data.ravel()))
    matrix = petsc.Mat().createAIJ(a.shape, size, csr=(a.indptr, a.indices, a.data))
    if motions is not None:
        vectors = [petsc.Vec().createWithArray(column.copy()) for column in np.linalg.qr(motions)[0].T]
        matrix.setNearNullSpace(petsc.NullSpace().create(vectors=vectors))
    return matrix


def petsc_seconds(petsc: Any, folder: Path, systems: list[tuple[Any, Any]], row: Row, options: dict[str, Any],
                  lifetime: int, limit: float) -> float:
    """Infinite if it misses the tolerance, or takes more than the limit."""
    motions = scipy.io.mmread(str(folder / "null_space.mtx")) if (folder / "null_space.mtx").exists() else None
    database, ksp = petsc.Options(), petsc.KSP().create()
    options = options | {"ksp_rtol": TOLERANCE, "ksp_norm_type": "unpreconditioned", "ksp_max_it": 2000}
    for key in database.getAll():
        database.delValue(key)
    for key, value in options.items():
        database[key] = value
    ksp.setFromOptions()
    ksp.setInitialGuessNonzero(True)
    total, x, matrix, last = 0.0, np.zeros_like(systems[0][1], order="F"), None, None
    for number, (a, b) in enumerate(systems):
        if last is None or (a != last).nnz:
            new, last = as_petsc(petsc, a, row, options, motions), a
            matrix = new if matrix is None else new.copy(matrix, petsc.Mat.Structure.SAME_NONZERO_PATTERN)
            ksp.setOperators(matrix)
        ksp.getPC().setReusePreconditioner(number % lifetime > 0)
        for j in range(b.shape[1]):
            rhs, solution = petsc.Vec().createWithArray(b[:, j].copy()), petsc.Vec().createWithArray(x[:, j])
            start = time.perf_counter()
            ksp.solve(rhs, solution)
            total += time.perf_counter() - start
        residuals = np.linalg.norm(b - a @ x, axis=0) / np.linalg.norm(b, axis=0)
        if total > limit or not np.all(residuals <= 1.05 * TOLERANCE):
            return np.inf
    return total


def race(petsc: Any, program: str, folder: Path, row: Row) -> str:
    ours, our_setting = min(our_runs(program, folder, row))
    systems = [(scipy.io.mmread(str(folder / f"A_{i}.mtx")).tocsr(), scipy.io.mmread(str(folder / f"B_{i}.mtx")))
               for i in range(len(list(folder.glob("B_*"))))]
    best, setting = np.inf, "none"
    for name, options, lifetime in petsc_settings(row):
        seconds = petsc_seconds(petsc, folder, systems, row, options, lifetime, best)
        best, setting = min((best, setting), (seconds, name))
    return f"| `{row.problem[0]}` | {our_setting} | {ours:.2f} | {setting} | {best:.2f} | {best / ours:.1f} |"


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    petsc = load_petsc()
    print("| Sequence | Our preconditioner | Our seconds | PETSc's best | Its seconds | Times as fast |")
    print("|---|---|---|---|---|---|")
    for row in ROWS:
        with tempfile.TemporaryDirectory() as folder:
            problem = tiny(row.problem) if sys.argv[2:] else row.problem
            subprocess.run([sys.argv[1], "generate", *problem, "--out", folder], check=True, capture_output=True)
            print(race(petsc, sys.argv[1], Path(folder), row), flush=True)


if __name__ == "__main__":
    main()
