"""Running the tools, and checking their answers independently."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BIN = Path(os.environ.get("BGCRODR_BIN", ROOT / "build/bin"))
BACKENDS = ["tpetra", "epetra"] if os.environ.get("BGCRODR_HAS_EPETRA", "ON") == "ON" else ["tpetra"]

needs_shared = unittest.skipUnless(SHARED.is_dir(), "the shared matrices are absent")


def settings(**named):
    """settings(Num_Blocks=3) is --set "Num Blocks=3"."""
    return [word for name, value in named.items()
            for word in ("--set", f"{name.replace('_', ' ')}={value}")]


def residuals(matrix, rhs, solution):
    a, b, x = (scipy.io.mmread(str(path)) for path in (matrix, rhs, solution))
    return np.linalg.norm(b - a @ x, axis=0) / np.linalg.norm(b, axis=0)


class ToolTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_tool(self, tool, *words, ranks=1, status=0):
        launcher = [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*launcher, BIN / tool, *map(str, words)], cwd=self.folder, text=True,
                              errors="replace", capture_output=True, timeout=300, stdin=subprocess.DEVNULL)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def solve(self, *words, **how):
        self.run_tool("bgcrodr", "solve", *words, "--json", "out.json", "--out", "x", **how)
        return json.loads((self.folder / "out.json").read_text())["systems"]

    def generate(self, level, systems, *more):
        shutil.rmtree(self.folder / "g", ignore_errors=True)
        self.run_tool("bgcrodr", "generate", "double-glazing", "--level", level, "--systems", systems,
                      "--out", "g", *more)
        return self.folder / "g"

    def assert_solved(self, folder, systems, tolerance=1e-8):
        """Recomputes the residuals from the files that were read and written."""
        matrices = sorted(folder.glob("A_*"), key=lambda path: (len(path.name), path.name))
        self.assertEqual(len(systems), len(matrices))
        for i, (matrix, system) in enumerate(zip(matrices, systems)):
            rhs = next(folder.glob("[Bb]" + matrix.name[1:]))
            found = residuals(matrix, rhs, self.folder / f"x/x_{i}.mtx")
            self.assertTrue(system["converged"])
            self.assertLessEqual(found.max(), 1.001 * tolerance)
            np.testing.assert_allclose(system["residuals"], found, rtol=1e-2, atol=1e-13)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name
