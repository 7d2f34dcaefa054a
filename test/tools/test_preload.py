"""A program that was built without us gets the solver from the library that registers it."""
import os
from unittest import mock

import scipy.io

from support import BACKENDS, ToolTest

LIBRARY = os.environ.get("BGCRODR_REGISTER", "")


class Preload(ToolTest):
    def run_stranger(self, program, backend, ranks=1, status=0, **environment):
        with mock.patch.dict(os.environ, environment):
            done = self.run_tool(program, "Block GCRODR", backend, ranks=ranks, status=status)
        rows = [line.split() for line in done.stdout.splitlines() if line.startswith("solved")]
        return [int(row[1]) for row in rows], [float(row[2]) for row in rows], done

    def test_the_name_is_unknown_without_it(self):
        self.assertIn("BLOCK GCRODR", self.run_stranger("stranger", "tpetra", status=2)[2].stderr)

    def test_preloaded_or_linked_it_recycles_from_one_solver_to_the_next(self):
        for backend in BACKENDS:
            for program, preload in (("stranger", LIBRARY), ("stranger-linked", "")):
                steps, residuals, _ = self.run_stranger(program, backend, LD_PRELOAD=preload)
                self.assertEqual(len(steps), 6)
                self.assertLessEqual(max(residuals), 1.001e-6)
                self.assertLess(steps[4], 0.8 * steps[0])

    def test_the_environment_sets_parameters_and_dumps_for_compare(self):
        for backend in BACKENDS:
            options = f"Convergence Tolerance=1e-10; Verbosity=FinalSummary; Dump Folder={backend}; Dump First=1"
            _, residuals, done = self.run_stranger("stranger", backend, 2, LD_PRELOAD=LIBRARY, BGCRODR_OPTIONS=options)
            self.assertLessEqual(max(residuals), 1.001e-10)
            self.assertIn("set by BGCRODR_OPTIONS", done.stdout)
            for folder, below in ((backend, -1), (f"{backend}/2", -1.5)):
                a = scipy.io.mmread(str(self.folder / folder / "A_2.mtx")).toarray()
                self.assertEqual((a.shape, (a != 0).sum()), ((300, 300), 898))
                self.assertAlmostEqual(a[150, 149], below - 2e-5, 12)
            self.assertIn("Block GCRODR", self.run_tool("bgcrodr", "compare", f"{backend}/2").stdout)

    def test_a_first_system_that_never_comes_draws_a_warning(self):
        done = self.run_stranger("stranger", "tpetra", 2, LD_PRELOAD=LIBRARY,
                                 BGCRODR_OPTIONS="Dump Folder=late; Dump First=50")[2]
        self.assertEqual(done.stderr.count("no sequence reached system 50"), 1)

    def test_on_request_it_answers_to_stock_names(self):
        for backend in BACKENDS:
            for names, replaces in (("", False), ("CG; gmres", True), ("Block GMRES", False)):
                with mock.patch.dict(os.environ, LD_PRELOAD=LIBRARY, BGCRODR_REPLACES=names,
                                     BGCRODR_OPTIONS="Verbosity=FinalSummary"):
                    done = self.run_tool("stranger", "GMRES", backend, "far")
                self.assertEqual(done.stderr.count('stands in for "GMRES"'), replaces)
                self.assertEqual("Block GCRODR: converged" in done.stdout, replaces)
                residuals = [float(line.split()[2]) for line in done.stdout.splitlines() if line.startswith("solved")]
                # The guess is far off. Stock measures against its residual, and we against the smaller |b|.
                self.assertEqual(max(residuals) < 1.01e-6, replaces)
