#!/usr/bin/python3
"""PETSc's side of petsc_race.py, which starts it on each number of ranks:  petsc_peer.py SEQUENCE.pickle

Rank 0 prints the seconds and the name of the fastest setting, as JSON. The rows are divided evenly, in whole nodes.
"""
from __future__ import annotations

import glob
import importlib
import itertools
import json
import pickle
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

TOLERANCE = 1e-8
Options = dict[str, Any]


class Sequence(NamedTuple):
    systems: list[tuple[Any, Any]]  # A system that keeps the last matrix has None in its place.
    unknowns_per_node: int
    is_symmetric: bool
    motions: Any  # An orthonormal near null space, or None.


def load_petsc() -> Any:
    sys.path += glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages")
    try:
        return importlib.import_module("petsc4py.PETSc")
    except ImportError:
        sys.exit("petsc_race.py needs petsc4py: install python3-petsc4py-real")


def preconditioners(is_symmetric: bool, ranks: int) -> Iterator[tuple[str, Options]]:
    """Restricted Schwarz is not symmetric, so CG does not get it."""
    factors = "icc" if is_symmetric else "ilu"
    if is_symmetric:
        yield "BoomerAMG", {"pc_type": "hypre", "pc_hypre_boomeramg_coarsen_type": "HMIS",
                            "pc_hypre_boomeramg_interp_type": "ext+i", "pc_hypre_boomeramg_P_max": 4}
        yield "GAMG", {"pc_type": "gamg"}
    for level in 1, 0:
        name, on_subdomains = f"{factors.upper()}({level})", {"sub_pc_type": factors, "sub_pc_factor_levels": level}
        if ranks == 1:
            yield name, {"pc_type": factors, "pc_factor_levels": level}
        if ranks > 1 and not is_symmetric:
            yield f"{name} with overlap", {"pc_type": "asm", **on_subdomains}
        if ranks > 1:
            yield name, {"pc_type": "bjacobi", **on_subdomains}


def settings(is_symmetric: bool, ranks: int) -> Iterator[tuple[str, Options, int]]:
    """A name, PETSc's options, and for how many matrices a preconditioner is kept."""
    methods: dict[str, Options] = {"BiCGStab": {"ksp_type": "bcgs"}, "GMRES(30)": {"ksp_type": "gmres"}}
    if is_symmetric:
        methods = {"CG with Fischer's guess": {"ksp_type": "cg", "ksp_guess_type": "fischer",
                                               "ksp_guess_fischer_model": "1,20"},
                   "CG": {"ksp_type": "cg"}}
    for lifetime, method, (name, options) in itertools.product((4, 1, sys.maxsize), methods,
                                                               preconditioners(is_symmetric, ranks)):
        yield f"{method}, {name}", methods[method] | options, lifetime


class Peer:
    def __init__(self, sequence: Sequence) -> None:
        self.petsc, self.sequence = load_petsc(), sequence
        self.rank, self.ranks = self.petsc.COMM_WORLD.getRank(), self.petsc.COMM_WORLD.getSize()
        size, self.rows = sequence.unknowns_per_node, sequence.systems[0][1].shape[0]
        self.own = slice(*(self.rows // size * rank // self.ranks * size for rank in (self.rank, self.rank + 1)))
        self.matrices: dict[tuple[int, bool], Any] = {}

    def vector(self, own_rows: Any) -> Any:
        return self.petsc.Vec().createWithArray(own_rows, (len(own_rows), self.rows), self.sequence.unknowns_per_node)

    def slowest(self, seconds: float) -> float:
        return float(self.petsc.Vec().createWithArray(np.array([seconds]), (1, self.ranks)).max()[1])

    def assembled(self, a: Any, has_blocks: bool) -> Any:
        size, shape = self.sequence.unknowns_per_node, ((a.shape[0], self.rows),) * 2
        if has_blocks:
            blocks = a.tobsr((size, size))
            return self.petsc.Mat().createBAIJ(shape, size, csr=(blocks.indptr, blocks.indices, blocks.data.ravel()))
        return self.petsc.Mat().createAIJ(shape, size, csr=(a.indptr, a.indices, a.data))

    def refilled(self, matrix: Any, number: int, has_blocks: bool) -> Any:
        """`matrix` with the entries of a system, or a new one in place of None."""
        if (number, has_blocks) not in self.matrices:
            self.matrices[number, has_blocks] = self.assembled(self.sequence.systems[number][0][self.own], has_blocks)
        new = self.matrices[number, has_blocks]
        if matrix is not None:
            return new.copy(matrix, self.petsc.Mat.Structure.SAME_NONZERO_PATTERN)
        matrix = new.duplicate(copy=True)
        if self.sequence.motions is not None:
            vectors = [self.vector(column[self.own].copy()) for column in self.sequence.motions.T]
            matrix.setNearNullSpace(self.petsc.NullSpace().create(vectors=vectors))
        return matrix

    def solver(self, options: Options) -> Any:
        database, ksp = self.petsc.Options(), self.petsc.KSP().create()
        for key in database.getAll():
            database.delValue(key)
        limits = {"ksp_rtol": TOLERANCE, "ksp_norm_type": "unpreconditioned", "ksp_max_it": 2000}
        for key, value in (options | limits).items():
            database[key] = value
        ksp.setFromOptions()
        ksp.setInitialGuessNonzero(True)
        return ksp

    def seconds(self, options: Options, lifetime: int, limit: float) -> float:
        """Infinite if it misses the tolerance, or takes more than the limit."""
        ksp, has_blocks = self.solver(options), self.sequence.unknowns_per_node > 1 and "ilu" in options.values()
        total, x, matrix = 0.0, np.zeros_like(self.sequence.systems[0][1][self.own], order="F"), None
        for number, (a, b) in enumerate(self.sequence.systems):
            if a is not None:
                matrix = self.refilled(matrix, number, has_blocks)
                ksp.setOperators(matrix)
            ksp.getPC().setReusePreconditioner(number % lifetime > 0)
            for j in range(b.shape[1]):
                rhs, solution = self.vector(b[self.own, j].copy()), self.vector(x[:, j])
                self.petsc.COMM_WORLD.barrier()
                start = time.perf_counter()
                ksp.solve(rhs, solution)
                total += self.slowest(time.perf_counter() - start)
                residual = (ksp.getOperators()[0] * solution - rhs).norm()
                if total > limit or not residual <= 1.05 * TOLERANCE * rhs.norm():
                    return float("inf")
        return total


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    peer, best = Peer(pickle.loads(Path(sys.argv[1]).read_bytes())), (float("inf"), "none")
    for name, options, lifetime in settings(peer.sequence.is_symmetric, peer.ranks):
        seconds = peer.seconds(options, lifetime, best[0])
        best = (seconds, name) if seconds < best[0] else best
    if peer.rank == 0:
        print(json.dumps(best))


if __name__ == "__main__":
    main()
