"""Block GMRES with subspace recycling, for sequences of sparse linear systems.

    solver = bgcrodr.Solver(rtol=1e-8)
    for A, b in systems:
        x, info = solver.solve(A, b, M=bgcrodr.ilu0(A))
"""
import atexit
import os

from . import _core
from ._ilu import Ilu, ilu, ilu0
from ._solver import Report, Solver

__all__ = ["Ilu", "Report", "Solver", "ilu", "ilu0"]
__version__ = _core.version

atexit.register(_core.close)
os.register_at_fork(after_in_child=_core.forget_threads)
