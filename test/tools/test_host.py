"""We never stand in for a host's MueLu, and never call through a reference that is not resolved."""
import os
import subprocess
from pathlib import Path
from unittest import mock

from support import ToolTest

REGISTER = os.environ.get("BGCRODR_REGISTER", "")
MULTIGRID = os.environ.get("BGCRODR_HOST_LIBRARY", "")


class Host(ToolTest):
    def solve(self, program, *words, **environment):
        with mock.patch.dict(os.environ, environment):
            lines = self.run_tool(program, *words).stdout.splitlines()
        self.assertLessEqual(float(lines[0]), 1.01e-8)
        return "".join(lines[1:])

    def check(self, linker, binds_weak_references=True):
        if not Path(os.environ["BGCRODR_BIN"], f"host-{linker}-linked").exists():
            self.skipTest(f"this machine has no {linker}")
        self.assertEqual(self.solve(f"host-{linker}-linked", "Block GCRODR"), "block kernels")
        self.assertIn("block kernels" if binds_weak_references else "cannot be reached",
                      self.solve(f"host-{linker}-shared", "Block GCRODR"))
        for preload in ("", REGISTER):
            for way, words in (("shared", []), ("loaded", [MULTIGRID])):
                self.solve(f"host-{linker}-{way}", "GMRES", *words, LD_PRELOAD=preload)
            self.assertIn("cannot be reached",
                          self.solve(f"host-{linker}-loaded", "Block GCRODR", MULTIGRID, LD_PRELOAD=preload))


class Usual(Host):
    def test_bfd(self):
        self.check("bfd")

    def test_the_shared_library_defines_nothing_of_muelus(self):
        names = subprocess.run(["nm", "-D", "--defined-only", REGISTER], capture_output=True, text=True, check=True)
        self.assertIn("bgcrodr", names.stdout)
        self.assertEqual([name for name in names.stdout.split()
                          if ("5MueLu" in name or "Xpetra" in name) and "7bgcrodr" not in name], [])


class FurtherLinkers(Host):
    """gold and mold set a weak reference to 0 unless its library is on their command line."""

    def test_gold(self):
        self.check("gold", binds_weak_references=False)

    def test_lld(self):
        self.check("lld")

    def test_mold(self):
        self.check("mold", binds_weak_references=False)
