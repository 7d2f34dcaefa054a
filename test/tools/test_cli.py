import contextlib
import json
import os
import pty
import re
import subprocess
import sys

import numpy as np
import scipy.io
import scipy.sparse

from support import BACKENDS, BIN, ROOT, ToolTest, residuals, settings

BANNER = "%%MatrixMarket matrix coordinate real general\n"
SMALL = BANNER + "3 3 4\n1 1 2\n2 2 3\n3 3 4\n1 3 1\n"

AGAINST_B = settings(Implicit_Residual_Scaling="Norm of RHS")


def whole_seconds(run):
    return run["seconds"] + run["preconditioner_seconds"]


class Solving(ToolTest):
    def test_ifpacks_ilu_runs_on_block_kernels_with_the_same_steps(self):
        if "epetra" not in BACKENDS:
            self.skipTest("this build has no Epetra")
        folder = self.generate(5, 2)
        words = [folder, "--backend", "epetra", "--precond", "RILUK", "--precond-set", "fact: level-of-fill=1",
                 "--precond-set", "fact: relax value=0.0", *settings(Num_Blocks=20, Num_Recycled_Blocks=10)]
        for ranks in (1, 2):
            own = self.solve(*words, "--kernels", "stock", ranks=ranks)
            copied = self.solve(*words, ranks=ranks)
            self.assert_solved(folder, copied)
            for theirs, ours in zip(own, copied):
                self.assertEqual([use["reason"] for use in ours["operators"]], ["", ""])
                self.assertAlmostEqual(ours["iterations"], theirs["iterations"], delta=1)

    def test_a_stock_solver_is_held_to_its_own_default_tolerance(self):
        scipy.io.mmwrite(str(self.folder / "a.mtx"), scipy.sparse.diags([-1, 2.5, -1], [-1, 0, 1], (90, 90)))
        self.assertNotIn("above the tolerance", self.run_tool("bgcrodr", "solve", "a.mtx", "--solver", "CG").stderr)

    def test_back_ends_ranks_kernels_and_sides(self):
        folder = self.generate(5, 2)
        for backend in BACKENDS:
            for ranks, more in [(1, []), (1, ["--kernels", "stock"]), (2, ["--precond-side", "left"]), (4, [])]:
                with self.subTest(backend=backend, ranks=ranks, more=more):
                    systems = self.solve(folder, "--backend", backend, "--precond", "RILUK", *more, ranks=ranks)
                    self.assert_solved(folder, systems)
                    self.assertLess(systems[1]["iterations"], systems[0]["iterations"])

    def test_multigrid_with_its_settings(self):
        folder = self.generate(5, 2)
        steps = []
        for levels in (3, 1):  # The second is a direct solve.
            systems = self.solve(folder, "--precond", "MueLu", "--precond-set", "coarse: max size=50",
                                 "--precond-set", f"max levels={levels}")
            self.assert_solved(folder, systems)
            steps.append(systems[1]["iterations"])
        self.assertTrue(steps[0] > 2 >= steps[1], steps)

    def test_compare(self):
        self.run_tool("bgcrodr", "generate", "time-stepping", "--size", 20, "--systems", 4, "--out", "t")
        for folder, special, ranks in ((self.generate(4, 3), "BiCGStab", 2), ("t", "CG", 1)):
            text = self.run_tool("bgcrodr", "compare", folder, "--precond", "RILUK", "--json", "c.json",
                                 *settings(Convergence_Tolerance=1e-6), ranks=ranks).stdout
            found = json.loads((self.folder / "c.json").read_text())
            self.assertEqual([found["solvers"][i]["solver"] for i in (0, -1)], ["Block GCRODR", special])
            for solver in found["solvers"]:
                self.assertEqual(solver["outcome"] == "solved", solver["residual"] <= 1.05e-6, solver["solver"])
                self.assertTrue(1e-8 < solver["residual"] < 1e-4, solver["solver"])
            ours, *rivals = found["solvers"]
            best = min((rival for rival in rivals if rival["outcome"] == "solved"), key=whole_seconds)
            for run, line, start in zip((ours, found["tuned"]), text.splitlines()[-2:],
                                        ("With only the name changed, ", "With our ILU and renewals on advice, ")):
                (fast, winner), (slow, loser) = sorted([(whole_seconds(run), "Block GCRODR"),
                                                        (whole_seconds(best), best["solver"])])
                self.assertEqual(line, f"{start}{winner} is {slow / fast:.1f} times as fast as {loser} "
                                       "in the whole run.")

    def test_compare_renews_on_advice_in_the_tuned_run_alone(self):
        self.run_tool("bgcrodr", "generate", "mesh-diffusion", "--size", 6, "--systems", 6, "--out", "m")
        self.run_tool("bgcrodr", "compare", "m", "--precond", "ILUT", "--precond-renew", "auto", "--json", "c.json")
        found = json.loads((self.folder / "c.json").read_text())
        *others, tuned = (sum(system["preconditioner_is_new"] for system in run["systems"])
                          for run in (*found["solvers"], found["tuned"]))
        self.assertEqual(set(others), {6})
        self.assertLess(tuned, 6)
        self.run_tool("bgcrodr", "compare", "m", "--json", "c.json")
        self.assertNotIn("tuned", json.loads((self.folder / "c.json").read_text()))

    def test_compare_takes_complex_systems(self):
        self.run_tool("bgcrodr", "generate", "helmholtz", "--size", 12, "--systems", 2, "--columns", 2, "--out", "h")
        self.run_tool("bgcrodr", "compare", "h", "--precond", "RILUK", "--json", "c.json", ranks=2)
        solvers = json.loads((self.folder / "c.json").read_text())["solvers"]
        self.assertEqual([solver["solver"] for solver in solvers[1:]], ["GMRES(30)", "GMRES(300)", "BiCGStab"])
        for solver in solvers:
            self.assertTrue(solver["residual"] < 1.05e-8 and solver["operator_applies"] > 20, solver)

    def test_compare_shows_progress_on_a_terminal_only(self):
        words = ("compare", self.generate(4, 2))
        self.assertNotIn("system 2 of 2", self.run_tool("bgcrodr", *words).stderr)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        subprocess.run([BIN / "bgcrodr", *words], stdout=subprocess.DEVNULL, stderr=terminal, check=True, timeout=300)
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # That is how a terminal ends.
            while part := os.read(screen, 4096):
                shown += part
        self.assertIn(b"system 2 of 2, BiCGStab", shown)

    def test_the_headline_table(self):
        lines = subprocess.run([sys.executable, ROOT / "perf/headline.py", BIN / "bgcrodr", self.folder, "--quick"],
                               check=True, text=True, capture_output=True).stdout.splitlines()
        self.assertEqual(len(lines), 13 if (BIN / "example-coupled").exists() else 12, "with or without Teko")
        self.assertTrue(all(float(line.split("|")[-2]) >= 0 for line in lines[2:]), lines)

    def test_the_table_of_errors_per_field(self):
        lines = subprocess.run([sys.executable, ROOT / "perf/field_errors.py", BIN / "bgcrodr"],
                               check=True, text=True, capture_output=True).stdout.splitlines()
        errors = [float(error) for line in lines[2:] for error in line.split("|")[3].split(";")]
        self.assertEqual(len(errors), 8)
        self.assertTrue(all(error < 1e-5 for error in errors), lines)

    def test_taylor_hood_has_the_identities_of_its_elements(self):
        cells, velocities = 4, 3 * 8 * 7 * 7
        self.run_tool("bgcrodr", "generate", "taylor-hood", "--size", cells, "--systems", 2, "--out", "flow")
        a, later = (scipy.io.mmread(str(self.folder / f"flow/A_{i}.mtx")).toarray() for i in (0, 1))
        f, b = a[:velocities, :velocities], a[velocities:, :velocities]
        np.testing.assert_array_equal(a[:velocities, velocities:], b.T)
        self.assertFalse(a[velocities:, velocities:].any())
        self.assertGreater(abs(a - later).max(), 0)
        self.assertGreater(np.linalg.eigvalsh(f + f.T).min(), 0)
        self.assertEqual(np.linalg.matrix_rank(b), (cells + 1) ** 3)
        self.assert_solved(self.folder / "flow", self.solve("flow", "--precond", "RILUK"))
        # u = (x y (1 - y) z (1 - z), 0, 0) lies in the space, and its divergence has the integral 1 / 36.
        z, y, x = (axis.ravel() / 8 for axis in np.mgrid[1:8, 1:8, 1:9])
        u = np.outer(x * y * (1 - y) * z * (1 - z), [1, 0, 0]).ravel()
        self.assertAlmostEqual((b @ u).sum(), -1 / 36)

    def test_mesh_sequences_are_finite_element_matrices(self):
        for problem, unknowns in (("diffusion", 1), ("elasticity", 3), ("transport", 4)):
            self.run_tool("bgcrodr", "generate", f"mesh-{problem}", "--size", 5, "--systems", 2, "--out", problem)
            a, later = (scipy.io.mmread(str(self.folder / problem / f"A_{i}.mtx")).tocsr() for i in (0, 1))
            lengths, dense = np.diff(a.indptr), a.toarray()
            self.assertGreater(len(set(lengths)), 10)
            self.assertFalse(any(lengths[lengths > 1] % unknowns))
            np.testing.assert_array_equal(a.indices, later.indices)
            self.assertGreater(abs(a - later).max(), 0)
            self.assertEqual(np.allclose(dense, dense.T), problem != "transport")
            self.assertGreater(np.linalg.eigvals(dense).real.min(), 0)
        a, motions = (scipy.io.mmread(str(self.folder / f"elasticity/{name}.mtx")) for name in ("A_0", "null_space"))
        is_far_from_wall = np.repeat(motions[2::3, 4] < -0.05, 3)  # That entry of a rotation is 0.5 - x.
        self.assertGreater(is_far_from_wall.sum(), 100)
        np.testing.assert_allclose((a @ motions)[is_far_from_wall], 0, atol=1e-12)

    def test_random_media_are_unrelated_and_definite(self):
        self.run_tool("bgcrodr", "generate", "random-media", "--size", 6, "--systems", 2, "--out", "r")
        a, b = (scipy.io.mmread(str(self.folder / f"r/A_{i}.mtx")).toarray() for i in (0, 1))
        np.testing.assert_array_equal(a, a.T)
        self.assertGreater(np.linalg.eigvalsh(a)[0], 0)
        self.assertGreater(np.linalg.norm(a - b), 0.3 * np.linalg.norm(a))

    def test_compare_says_when_a_stock_solver_wins(self):
        done = self.run_tool("bgcrodr", "compare", self.generate(4, 1), *settings(Maximum_Iterations=2), status=1)
        self.assertIn("wins: Block GCRODR did not solve", done.stdout)

    def test_preconditioners(self):
        folder = self.generate(4, 1)
        plain = self.solve(folder)[0]["iterations"]
        for words in (["ilut"], ["RELAXATION", "--precond-set", "relaxation: type=Gauss-Seidel"], ["DENSE"],
                      ["AMESOS2"], ["SCHWARZ", "--precond-set", "schwarz: overlap level=1"]):
            systems = self.solve(folder, "--precond", *words, ranks=2)
            self.assert_solved(folder, systems)
            self.assertLess(systems[0]["iterations"], plain, words)

    def test_empty_ranks(self):
        for backend in BACKENDS:
            self.solve(self.write("a", SMALL), "--backend", backend, "--precond", "RILUK", ranks=4)
            np.testing.assert_allclose(scipy.io.mmread(self.folder / "x/x_0.mtx").ravel(), [3 / 8, 1 / 3, 1 / 4])

    def test_complex_after_real(self):
        a = scipy.sparse.diags([-1, 3 + 1j, -0.5j], [-7, 0, 1], shape=(50, 50))
        scipy.io.mmwrite(self.folder / "z.mtx", a)
        scipy.io.mmwrite(self.folder / "r.mtx", a.real)
        scipy.io.mmwrite(self.folder / "b.mtx", np.arange(100.0).reshape(50, 2))
        for ranks in (1, 3):
            self.solve("r.mtx", "z.mtx", "--rhs", "b.mtx", "--precond", "RILUK", ranks=ranks)
            found = residuals(*(self.folder / name for name in ("z.mtx", "b.mtx", "x/x_1.mtx")))
            self.assertLess(found.max(), 1e-8)

    def test_schwarz_with_riluk_is_our_ilu_with_an_overlap(self):
        folder = self.generate(5, 1)
        words = [folder, "--precond", "SCHWARZ", "--precond-set", "inner preconditioner name=RILUK",
                 "--precond-set", "inner preconditioner parameters/fact: iluk level-of-fill=1"]
        steps = {}
        for kernels, overlap in (("stock", 2), ("ours", 2), ("ours", 0)):
            systems = self.solve(*words, "--precond-set", f"schwarz: overlap level={overlap}",
                                 *(["--kernels", "stock"] if kernels == "stock" else []), ranks=3)
            self.assert_solved(folder, systems)
            steps[kernels, overlap] = systems[0]["iterations"]
        self.assertAlmostEqual(steps["ours", 2], steps["stock", 2], delta=1)
        self.assertLess(steps["ours", 2], steps["ours", 0] - 1)

    def test_ways_to_name_right_hand_sides(self):
        folder = self.generate(3, 2)
        a, b = ([f"g/{letter}_{i}.mtx" for i in range(2)] for letter in "AB")
        for words in ([*a, "--rhs", *b], ["--rhs", b[0], "--rhs", b[1], *a],
                      [a[0], "--rhs", b[0], a[1], "--rhs", b[1]]):
            self.assert_solved(folder, self.solve(*words))
        (self.folder / "x").rename(self.folder / "old")
        warm = [a[0], "--rhs", b[0], "--x0", "old/x_0.mtx"]
        self.assertEqual(self.solve(*warm, *AGAINST_B)[0]["iterations"], 0)
        self.assertLess(max(self.solve(*warm)[0]["residuals"]), 1e-13)

    def test_folder_is_in_numerical_order_and_a_glob_is_warned_about(self):
        folder = self.generate(2, 11)
        self.assert_solved(folder, self.solve(folder))
        glob = sorted(folder.glob("A_*"))
        self.assertIn("order matters", self.run_tool("bgcrodr", "solve", *glob).stderr)
        self.assertNotIn("order matters", self.run_tool("bgcrodr", "solve", *glob[3:], glob[2]).stderr)

    def test_generate_has_the_defaults_that_its_help_gives(self):
        lines = re.findall(r"^([a-z3-]+) (--size|--level) \d+ --systems (\d+)(?: --columns (\d+))? *$",
                           self.run_tool("bgcrodr", "generate", "--help").stdout, re.M)
        self.assertEqual(len(lines), 10)
        for name, flag, systems, columns in lines:
            self.run_tool("bgcrodr", "generate", name, flag, 3, "--out", name)
            self.assertEqual(len(list((self.folder / name).glob("B_*"))), int(systems), name)
            self.assertEqual(scipy.io.mmread(self.folder / name / "B_0.mtx").shape[1], int(columns or 1), name)

    def test_generate_refuses_options_that_do_not_fit(self):
        for words, cause in ((["newton", "--columns", 2], "takes no --columns"),
                             (["newton", "--level", 2], "give --size"),
                             (["double-glazing", "--size", 2], "give --level"),
                             (["mesh-transport", "--size", 1], "at least 2"),
                             (["taylor-hood", "--size", 9000], "too large")):
            self.assertIn(cause, self.run_tool("bgcrodr", "generate", *words, "--out", "g", status=2).stderr)

    def test_other_generators(self):
        for words in (["convection-diffusion-3d", "--size", 6, "--systems", 2], ["newton", "--size", 20]):
            self.run_tool("bgcrodr", "generate", *words, "--out", words[0])
            self.assert_solved(self.folder / words[0], self.solve(words[0]))
        first, last = (np.linalg.norm(scipy.io.mmread(self.folder / f"newton/B_{i}.mtx")) for i in (0, 6))
        self.assertLess(last, 1e-4 * first)

    def test_lenient_xml_for_us_and_for_stock_solvers(self):
        folder = self.generate(4, 1)
        self.write("p.xml", """<ParameterList>
            <Parameter name="Convergence Tolerance" type="string" value="1e-11"/>
            <Parameter name="Num Blocks" type="double" value="7"/>
            <Parameter name="Orthogonalization Constant" type="int" value="1"/>
            <Parameter name="Verbosity" type="string" value="Errors + Warnings"/>
            <ParameterList name="Preconditioner">
              <Parameter name="fact: iluk level-of-fill" type="int" value="3"/>
            </ParameterList></ParameterList>""")
        for solver in ("block gcrodr", "GCRODR"):
            common = [folder, "--params", "p.xml", "--solver", solver, "--precond", "RILUK"]
            without_fill = self.solve(*common, "--precond-set", "fact: iluk level-of-fill=0")
            systems = self.solve(*common)
            self.assert_solved(folder, systems, 1e-11)
            self.assertLess(systems[0]["operator_applies"], without_fill[0]["operator_applies"])
        self.assertEqual(self.solve(folder, *settings(Num_Blocks=9), "--params", "p.xml")[0]["num_blocks"], 9)

    def test_misspelt_preconditioner_parameter_draws_a_warning(self):
        self.write("a", SMALL)
        for backend, name in zip(BACKENDS, ("fact: iluk level-of-fill", "fact: level-of-fill")):
            common = ["solve", "a", "--backend", backend, "--precond", "RILUK", "--precond-set"]
            self.assertNotIn("warning", self.run_tool("bgcrodr", *common, f"{name}=1").stderr)
            self.assertIn(f'did you mean "{name}"', self.run_tool("bgcrodr", *common, f"{name[:-1]}=1").stderr)

    def test_report_names_the_kernels_and_a_flexible_solve(self):
        common = [self.write("a", SMALL), "--precond", "RILUK", *settings(Flexible_Gmres="true")]
        for kernels in ("auto", "stock"):
            system = self.solve(*common, "--kernels", kernels)[0]
            self.assertTrue(system["flexible"])
            self.assertEqual([use["block_kernels"] for use in system["operators"]], [kernels == "auto"] * 2)

    def test_kept_symbolic_work_gives_what_a_fresh_start_gives(self):
        a = scipy.io.mmread(self.generate(4, 1) / "A_0.mtx").tocsr()
        scipy.io.mmwrite(self.folder / "scaled.mtx", scipy.sparse.diags(1 + np.arange(a.shape[0]) % 7 * 1.0) @ a)
        plain = settings(Num_Recycled_Blocks=0, Num_Blocks=100)
        overlap = ["SCHWARZ", "--precond-set", "schwarz: overlap level=1"]
        cases = [(1, [name]) for name in ("ILUT", "RELAXATION", "DIAGONAL", "CHEBYSHEV", "AMESOS2")]
        cases += [(2, words) for words in (["RILUK"], ["RILUK", "--kernels", "stock"], ["AMESOS2"], overlap,
                                           ["ILUT", "--backend", BACKENDS[-1]])]
        for ranks, words in cases:
            with self.subTest(words=words):
                fresh = self.solve("scaled.mtx", *plain, "--precond", *words, ranks=ranks)[0]
                kept = self.solve("g/A_0.mtx", "scaled.mtx", *plain, "--precond", *words, ranks=ranks)[1]
                self.assertAlmostEqual(kept["iterations"], fresh["iterations"], delta=fresh["iterations"] // 20)

    def test_one_matrix_with_a_sequence_of_right_hand_sides(self):
        folder = self.generate(4, 3)
        for i in (1, 2):
            (folder / f"A_{i}.mtx").unlink()
        rhs = [folder / f"B_{i}.mtx" for i in range(3)]
        for words in ([folder], [folder / "A_0.mtx", "--rhs", *rhs]):
            systems = self.solve(*words, "--precond", "RILUK", ranks=2)
            self.assertEqual([system["preconditioner_seconds"] > 0 for system in systems], [True, False, False])
            self.assertLess(residuals(folder / "A_0.mtx", rhs[2], self.folder / "x/x_2.mtx").max(), 1e-8)

    def test_warm_start_and_guesses_in_a_folder(self):
        folder = self.generate(4, 1)
        twice = [folder, folder, *settings(Num_Recycled_Blocks=0, Num_Blocks=100), *AGAINST_B]
        self.assertGreater(self.solve(*twice)[1]["iterations"], 0)
        self.assertEqual(self.solve(*twice, "--warm-start", ranks=2)[1]["iterations"], 0)
        (self.folder / "x/x_0.mtx").rename(folder / "X_0.mtx")
        self.assertEqual(self.solve(folder, *AGAINST_B)[0]["iterations"], 0)

    def test_progress_on_a_terminal(self):
        reader, terminal = pty.openpty()
        subprocess.run([BIN / "bgcrodr", "solve", self.generate(3, 1)], stdout=subprocess.DEVNULL, stderr=terminal,
                       check=True)
        self.assertIn(b"system 1 of 1, step 0", os.read(reader, 4096))
        os.close(reader)
        os.close(terminal)

    def test_names_stay_text(self):
        name = self.write('a "\\\n\udcff.mtx', SMALL)
        self.assertEqual(self.solve(name)[0]["matrix"], 'a "\\\n\ufffd.mtx')

    def test_a_run_without_mpirun_shares_no_folder_with_other_runs(self):
        unusable = str(self.folder / self.write("no folder", ""))
        done = subprocess.run([BIN / "bgcrodr", "parameters"], capture_output=True,
                              env=os.environ | {"OMPI_MCA_orte_tmpdir_base": unusable})
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_parameter_page_is_current(self):
        self.assertEqual(self.run_tool("bgcrodr", "parameters").stdout, (ROOT / "docs/parameters.md").read_text())


class Failing(ToolTest):
    def test_unconverged_still_writes_results(self):
        system = self.solve(self.generate(4, 1), *settings(Maximum_Iterations=5), status=1)[0]
        self.assertEqual((system["converged"], system["reason"]), (False, "iteration limit"))
        self.assertLess(residuals(*(self.folder / p for p in ("g/A_0.mtx", "g/B_0.mtx", "x/x_0.mtx"))).max(), 1)

    def test_zero_pivot(self):
        self.write("a", BANNER + "2 2 4\n1 1 1\n1 2 1\n2 1 1\n2 2 1\n")
        for kernels in ("auto", "stock"):
            system = self.solve("a", "--precond", "RILUK", "--kernels", kernels, status=1)[0]
            self.assertEqual((system["reason"], system["residuals"]), ("non-finite value", [1]))
            self.assertRegex(system["message"], "right preconditioner.*zero pivot.*index 1; try")

    def test_bad_input_exits_with_2_and_the_cause(self):
        self.write("a", SMALL)
        self.write("zero", BANNER + "3 3 1\n0 0 1\n")
        self.write("b", "1\n2\n")
        self.write("p.xml", '<ParameterList>\n<Parameter name="Blok Size" type="int" value="2"/></ParameterList>')
        cases = [(["zero"], "zero:3: "), (["missing"], "missing: cannot read"),
                 (["a", "--rhs", "b"], "b:2: size mismatch"),
                 (["a", "--params", "p.xml"], 'p.xml:2: .*"Block Size"'), (["a", "--set", "x"], "NAME=VALUE"),
                 (["a", "--solver", "GCRODX"], 'did you mean "GCRODR"'),
                 (["a", "--precond", "RILU"], 'did you mean "RILUK"'),
                 (["a", "--solver", "GCRODR", "--set", "Num Bloks=3"], '"Num Blocks"'),
                 (["a", "a", "--rhs", "b", "b", "b"], "3 files for 2 systems"),
                 (["a", "--precond", "ilu"], 'did you mean "RILUK"'), (["a", "--json", "no/such"], "cannot write"),
                 (["a", "--load-space", "a"], "not a recycle space"), (["a", "--backend", "petsc"], "petsc"),
                 (["."], "no file A_")]
        for i, (words, cause) in enumerate(cases):
            with self.subTest(words=words):
                done = self.run_tool("bgcrodr", "solve", *words, status=2, ranks=2 if i in (0, 6, 9, 10) else 1)
                self.assertRegex(done.stderr, cause)
                self.assertLessEqual(done.stderr.count("bgcrodr: ") - done.stderr.count("b is all ones"), 1)
        self.assertEqual({path.name for path in self.folder.iterdir()}, {"a", "zero", "b", "p.xml"})

    def test_results_before_a_bad_file_are_kept(self):
        self.assertEqual(len(self.solve(self.write("a", SMALL), self.write("bad", "?"), status=2)), 1)
        self.assertIn("bad:1", json.loads((self.folder / "out.json").read_text())["error"])
