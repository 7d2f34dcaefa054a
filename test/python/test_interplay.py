"""The solver among SciPy's functions, threads and processes."""
import copy
import itertools
import pickle
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import scipy.optimize
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, bicg, spilu, splu
from test_solver import Case, columns, grid

import bgcrodr


class Operators(Case):
    def test_a_matvec_may_return_its_work_array(self):
        def reusing(matrix):
            work = np.empty(144)

            def matvec(v):
                work[:] = matrix @ v
                return work
            return LinearOperator(matrix.shape, matvec, dtype=float)

        for b in (columns(144, 3), columns(144) + 1j * columns(144, seed=2)):
            x, info = self.solver.solve(reusing(self.a), b, M=reusing(sparse.eye(144) / 4))
            self.assertEqual(info, 0)
            self.assertLess(np.linalg.norm(b - self.a @ x), 1.05e-8 * np.linalg.norm(b))

    def test_bad_indices_are_refused_in_every_format(self):
        for name, index in itertools.product(("csr", "csc", "bsr", "coo"), (-1, 144, 10**7, 2**32 + 143)):
            a = self.a.asformat(name, copy=True)
            field = "col" if name == "coo" else "indices"
            indices = getattr(a, field).astype(np.int64 if index > 2**31 else np.int32)
            indices[-1] = index
            if hasattr(a, "coords"):
                a.coords = (a.row, indices)
            else:
                setattr(a, field, indices)
            self.assertRaisesRegex(ValueError, "index arrays", self.solver.solve, a, self.b)
            self.assertRaisesRegex(ValueError, "index arrays", bgcrodr.ilu0, a)
        a = self.a.tocsc()
        a.indptr[5] = 10**7
        self.assertRaisesRegex(ValueError, "index arrays", self.solver.solve, a, self.b)

    def test_superlu_runs_on_our_kernels(self):
        for dtype, factor, width in itertools.product((float, complex), (spilu, splu), (1, 3)):
            a = grid(dtype=dtype)[np.random.default_rng(1).permutation(144)].tocsc()
            lu = factor(a)
            for m in (lu, lu.solve, LinearOperator(a.shape, lu.solve, dtype=dtype)):
                solver = bgcrodr.Solver(block_operators=True)
                self.solves(a, (1 + 1j) * columns(144, width), solver=solver, M=m)
                self.assertEqual([use["block_kernels"] for use in solver.report.operators], [True, True])
                self.assertLess(solver.report.iterations, 20)

    def test_new_factors_replace_the_copy(self):
        self.solver.set_parameters(block_operators=True)
        for drift in (0.2, -0.7):
            a = grid(drift=drift).tocsc()
            self.solves(a, self.b, M=splu(a))
            self.assertEqual(self.solver.report.iterations, 1)

    def test_a_function_keeps_its_own_apply_and_is_counted(self):
        calls = itertools.count()
        self.solves(self.a, self.b, M=lambda v: (next(calls), v / 4)[1])
        self.assertEqual(self.solver.report.preconditioner_applies, next(calls))
        self.assertIn("no preconditioner that we know", str(self.solver.report.operators))


class Factors(Case):
    def test_enough_fill_is_exact(self):
        steps = []
        for fill in (0, 2, 144):
            self.solves(self.a, self.b, M=bgcrodr.ilu(self.a, fill=fill), solver=(solver := bgcrodr.Solver()))
            steps.append(solver.report.iterations)
        self.assertTrue(steps[0] > steps[1] > steps[2] == 1, steps)
        self.assertRaises(ValueError, bgcrodr.ilu, self.a, fill=-1)

    def test_transposes_and_batches(self):
        for a in (self.a, grid(dtype=complex), sparse.kron(grid(6), np.eye(4) * 4 + columns(4, 4))):
            m = bgcrodr.ilu(a, 1)
            dense, x = m @ np.eye(144), columns(144, 2) * (1 + 2j)
            for ours, expected in ((m.T, dense.T), (m.H, dense.conj().T)):
                np.testing.assert_allclose(ours @ x, expected @ x, atol=1e-11)
                np.testing.assert_allclose(ours @ x[:, 0], expected @ x[:, 0], atol=1e-11)
            np.testing.assert_allclose(m @ (batch := columns(144, 144, 2)), dense @ batch, atol=1e-11)
        self.assertEqual(bicg(self.a, self.b, M=bgcrodr.ilu0(self.a), atol=0)[1], 0)

    def test_copies_of_factors_and_solvers_carry_on(self):
        m = bgcrodr.ilu(self.a, 1)
        self.solver.set_parameters(rtol=1e-10)
        self.solves(self.a, self.b)
        self.a.data *= 2
        for clone in (copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))):
            np.testing.assert_array_equal(clone(m) @ self.b, m @ self.b)
            self.solves(self.a, columns(144, seed=2), 1e-10, solver := clone(self.solver))
            self.assertGreater(solver.report.inherited_vectors, 0)
            self.solves(self.a, self.b, solver=clone(bgcrodr.Solver()))

    def test_pickled_factors_of_an_earlier_release_open(self):
        a = np.diag([4.0] * 5) + np.diag([-1.5] * 4, -1) + np.diag([-0.25] * 4, 1)
        stored = pickle.loads((Path(__file__).parents[1] / "data/version1-factors.pickle").read_bytes())
        self.assertEqual([m.fill for m in stored], [0, 1])
        for m in stored:
            np.testing.assert_allclose(m @ a, np.eye(5), atol=1e-14)

    def test_the_advice_keeps_good_factors_and_renews_bad_ones(self):
        renewals, m = [], None
        for i in range(12):
            a = grid(30, -0.9 if i >= 6 else 0.9 + 1e-4 * i)
            if self.solver.should_renew_preconditioner():
                m = bgcrodr.ilu(a, 2)
                renewals.append(i)
            self.solves(a, columns(900, seed=i), M=m)
        self.assertIn(7, renewals)
        self.assertLess(len(renewals), 6)


class AsGmres(Case):
    def test_settings_hold_for_one_call(self):
        x, info = self.solver(self.a, self.b, "Mb", rtol=1e-12, atol=0, maxiter=sys.maxsize, M=bgcrodr.ilu0(self.a))
        self.assertEqual(info, 0)
        self.assertLess(np.linalg.norm(self.b - self.a @ x), 1.05e-12 * np.linalg.norm(self.b))
        self.assertEqual(self.solver.parameters, bgcrodr.Solver().parameters)
        self.assertEqual(bgcrodr.Solver()(self.a, self.b, restart=3, maxiter=2)[1], 2)
        for callback_type in (None, "pr_norm", "x"):
            solver = bgcrodr.Solver()
            _, info = solver(self.a, self.b, restart=3, maxiter=5, callback=id, callback_type=callback_type)
            self.assertEqual(info, 5)
            self.assertEqual(solver.report.iterations, 15 if callback_type else 5)
        self.assertRaises(TypeError, self.solver, self.a, self.b, residuals=[])

    def test_the_callback_sees_each_step_and_can_stop(self):
        seen = []
        self.solver(self.a, self.b, callback=seen.append)
        self.assertEqual(len(seen), self.solver.report.iterations)
        self.assertTrue(seen[-1] <= 1e-8 < seen[0] < 1)

        def stop(residual):
            if residual < 0.1:
                raise StopIteration

        x, info = (solver := bgcrodr.Solver())(self.a, self.b, callback=stop)
        self.assertTrue(0 < info < len(seen))
        self.assertTrue(1e-3 < np.linalg.norm(self.b - self.a @ x) / np.linalg.norm(self.b) < 0.1)
        self.assertIn("callback", solver.report.message)

    def test_the_callback_may_ask_for_iterates(self):
        seen = []
        x, info = self.solver(self.a, self.b, restart=10, callback=seen.append, callback_type="x")
        self.assertEqual((info, len(seen) > 2), (0, True))
        np.testing.assert_array_equal(seen[-1], x)
        self.assertLess(np.linalg.norm(self.b - self.a @ x), 1.05e-8 * np.linalg.norm(self.b))

    def test_newton_krylov(self):
        def residual(u):
            return self.a @ u + u**3 - self.b

        u = scipy.optimize.newton_krylov(residual, np.zeros(144), method=self.solver, f_tol=1e-7)
        self.assertLess(abs(residual(u)).max(), 1e-7)

    def test_messages_have_pythons_names(self):
        (solver := bgcrodr.Solver(maxiter=3)).solve(self.a, self.b)
        self.assertIn("maxiter", solver.report.message)
        self.assertRegex(bgcrodr.__version__, r"^\d+\.\d+\.\d+$")


class Processes(Case):
    def ends_cleanly(self, program):
        start = "import os, threading, time, bgcrodr\nfrom test_solver import columns, grid\n"
        run = subprocess.run([sys.executable, "-c", start + textwrap.dedent(program)], capture_output=True, timeout=200)
        self.assertEqual(run.returncode, 0, run.stderr)

    def test_a_child_solves_after_a_fork(self):
        self.ends_cleanly("""
            a, b = grid(250), columns(250**2, 2)
            solver = bgcrodr.Solver(threads=2, maxiter=2)
            solver.solve(a, b)
            if os.fork() == 0:
                os._exit(solver.solve(a, b)[1] - 2)
            assert os.wait()[1] == 0""")

    def test_a_first_solve_needs_little_of_the_address_space(self):
        self.ends_cleanly("""
            import resource
            import numpy as np
            a, b = grid(100), columns(100**2)
            taken = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (taken + 100 * 2**20,) * 2)
            x, info = bgcrodr.Solver().solve(a, b)
            assert info == 0 and np.sum((b - a @ x)**2) < 1.1e-16 * np.sum(b**2)""")

    def test_two_threads_share_factors_in_both_roles(self):
        self.ends_cleanly("""
            from concurrent.futures import ThreadPoolExecutor
            import numpy as np
            first, second, b = bgcrodr.ilu0(grid(5)), bgcrodr.ilu0(grid(5, 0.1)), columns(25)

            def work(a, m):
                return max(np.linalg.norm(b - a @ bgcrodr.Solver().solve(a, b, M=m)[0]) for _ in range(10))

            assert max(ThreadPoolExecutor(2).map(work, (first, second), (second, first))) < 1e-7""")

    def test_the_program_ends_while_a_daemon_thread_solves(self):
        for m in ("None", "lambda v: v"):
            self.ends_cleanly(f"""
                def work():
                    while True:
                        bgcrodr.Solver(restart=2).solve(grid(60, 0), columns(3600), M={m})

                threading.Thread(target=work, daemon=True).start()
                time.sleep(0.3)""")
