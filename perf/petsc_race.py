#!/usr/bin/python3
"""The gallery's real sequences beside PETSc, on one rank and on two:  petsc_race.py BGCRODR [--quick]

It needs Debian's python3-petsc4py-real. Each side takes its fastest setting that meets a true residual of 1e-8, and
the seconds are those of the whole run, with the preconditioners' set-up. Both sides may keep a preconditioner for
several matrices: we by --precond-renew auto, and PETSc for 4 or for all.
"""
from __future__ import annotations

import json
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import petsc_peer
import scipy.io
from headline import ILU, MUELU, REPARTITIONED, SCHWARZ, launcher, on_nodes, settings, tiny, whole_seconds


class Row(NamedTuple):
    problem: list[str]
    unknowns_per_node: int
    is_symmetric: bool


ROWS = [Row(["double-glazing", "--systems", "5"], 1, False), Row(["newton"], 1, False),
        Row(["time-stepping", "--systems", "30"], 1, True), Row(["random-media"], 1, True),
        Row(["mesh-diffusion"], 1, True), Row(["mesh-elasticity"], 3, True), Row(["mesh-transport"], 4, False)]


def our_settings(row: Row, ranks: int) -> Iterator[tuple[str, list[str]]]:
    for level in 0, 1:
        fill = f"fact: iluk level-of-fill={level}"
        yield f"ILU({level})", [*ILU, *settings(fill)]
        if ranks > 1 and not row.is_symmetric:
            yield f"ILU({level}) with overlap", [*SCHWARZ, *settings(f"inner preconditioner parameters/{fill}")]
    if row.is_symmetric:
        yield "MueLu", on_nodes(MUELU if ranks == 1 else REPARTITIONED, row.unknowns_per_node)


def our_runs(program: str, folder: Path, row: Row, ranks: int) -> Iterator[tuple[float, str]]:
    for name, words in our_settings(row, ranks):
        run = subprocess.run([*launcher(ranks), program, "solve", str(folder), *words, "--precond-renew", "auto",
                              "--warm-start", "--set", "Implicit Residual Scaling=Norm of RHS",
                              "--json", str(folder / "ours.json")], capture_output=True)
        if run.returncode == 0:
            systems = json.loads((folder / "ours.json").read_text())["systems"]
            yield sum(map(whole_seconds, systems)), name


def read(folder: Path, row: Row) -> petsc_peer.Sequence:
    systems, last = [], None
    for i in range(len(list(folder.glob("B_*")))):
        a = scipy.io.mmread(str(folder / f"A_{i}.mtx")).tocsr()
        systems.append((a if last is None or (a != last).nnz else None, scipy.io.mmread(str(folder / f"B_{i}.mtx"))))
        last = a
    null_space = folder / "null_space.mtx"
    motions = np.linalg.qr(scipy.io.mmread(str(null_space)))[0] if null_space.exists() else None
    return petsc_peer.Sequence(systems, row.unknowns_per_node, row.is_symmetric, motions)


def race(program: str, folder: Path, row: Row) -> Iterator[str]:
    sequence = folder / "sequence.pickle"
    sequence.write_bytes(pickle.dumps(read(folder, row)))
    for ranks in 1, 2:
        peer = subprocess.run([*launcher(ranks), sys.executable, petsc_peer.__file__, str(sequence)],
                              check=True, stdout=subprocess.PIPE)
        best, setting = json.loads(peer.stdout)
        ours, our_setting = min(our_runs(program, folder, row, ranks), default=(np.inf, "none"))
        yield f"| `{row.problem[0]}` | {ranks} | {our_setting} | {ours:.2f} | {setting} | {best / ours:.1f} |"


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[2:] not in ([], ["--quick"]):
        sys.exit(__doc__)
    print("| Sequence | Ranks | Our preconditioner | Our seconds | PETSc's best | Times as fast |")
    print("|---|---|---|---|---|---|")
    for row in ROWS:
        with tempfile.TemporaryDirectory() as folder:
            problem = tiny(row.problem) if sys.argv[2:] else row.problem
            subprocess.run([sys.argv[1], "generate", *problem, "--out", folder], check=True, capture_output=True)
            for line in race(sys.argv[1], Path(folder), row):
                print(line, flush=True)


if __name__ == "__main__":
    main()
