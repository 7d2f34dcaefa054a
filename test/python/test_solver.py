import itertools
import os
import signal
import subprocess
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, bicgstab

import bgcrodr


def grid(n=12, drift=0.2, dtype=float):
    line = sparse.diags([-1 - drift, 2, -1 + drift], [-1, 0, 1], (n, n))
    a = sparse.kronsum(line, line)
    return (a + 0.1j * sparse.eye(n * n) if np.dtype(dtype).kind == "c" else a).tocsr().astype(dtype)


def columns(*shape, seed=1):
    return np.random.default_rng(seed).standard_normal(shape)


class Case(unittest.TestCase):
    def setUp(self):
        self.a, self.b, self.solver = grid(), columns(144), bgcrodr.Solver()
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def solves(self, a, b, rtol=1e-8, solver=None, **more):
        x, info = (solver or self.solver).solve(a, b, **more)
        self.assertEqual(info, 0)
        b = np.reshape(b, x.shape)
        self.assertTrue(np.all(np.linalg.norm(b - a @ x, axis=0) <= 1.05 * rtol * np.linalg.norm(b, axis=0)))
        return x


class Solving(Case):
    def test_every_kind_of_matrix(self):
        kinds = [self.a.asformat(name) for name in ("csr", "csc", "coo", "bsr", "lil", "dok", "dia")]
        wide = self.a.copy()
        wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
        for a in [*kinds, sparse.csr_array(self.a), wide, self.a.toarray(), aslinearoperator(self.a)]:
            self.solves(a, self.b, solver=(solver := bgcrodr.Solver()))
            self.assertEqual(solver.report.operators[0]["block_kernels"], sparse.issparse(a))

    def test_duplicates_are_summed_in_a_copy(self):
        a = sparse.csr_matrix(([1.0, 1, 2, 5], [1, 0, 0, 1], [0, 3, 4]), (2, 2))
        self.solves(a, [1, 2], M=bgcrodr.ilu0(a))
        self.assertEqual(list(a.indices), [1, 0, 0, 1])

    def test_shapes_and_types_are_scipys(self):
        for shape, expected in (((144,), (144,)), ((144, 1), (144,)), ((144, 11), (144, 11))):
            self.assertEqual(self.solves(self.a, columns(*shape)).shape, expected)
        self.solves(self.a, columns(288, 6)[::2, ::-2])
        for a, b, expected in ("ddd", "fff", "fdd", "dDD", "DdD", "FfF", "dld"):
            x = self.solves(grid(dtype=a), (10 * self.b).astype(b), 1e-4 if expected in "fF" else 1e-8)
            self.assertEqual(x.dtype.char, expected)
        self.assertEqual(self.solves(sparse.eye(3, dtype=int) * 2, [2, 4, 6]).dtype, float)
        self.assertEqual(self.solves(self.a, self.b, x0=1j * self.b).dtype, complex)
        self.assertEqual(self.solver.solve(self.a, np.zeros((144, 0)))[0].shape, (144, 0))
        self.assertEqual(self.solver.solve(sparse.csr_matrix((0, 0)), [])[0].shape, (0,))

    def test_preconditioners(self):
        self.solves(self.a, self.b)
        plain = self.solver.report.iterations
        ilu = bgcrodr.ilu0(self.a)
        for m, b in itertools.product((ilu, bgcrodr.ilu0(self.a.toarray()), LinearOperator(ilu.shape, ilu.matvec)),
                                      (self.b, (1 + 2j) * self.b, columns(144, 3))):
            self.solves(self.a, b, M=m, solver=(solver := bgcrodr.Solver()))
            self.assertLess(solver.report.iterations, plain / 2)
        self.solves(self.a, self.b, M=sparse.diags(1 / self.a.diagonal()))
        self.assertEqual(bicgstab(self.a, self.b, M=ilu, atol=0)[1], 0)

    def test_ilu0_of_a_tridiagonal_matrix_is_exact(self):
        a = sparse.diags([-1, 3 + 1j, -2], [-1, 0, 1], (9, 9))
        np.testing.assert_allclose(bgcrodr.ilu0(a) @ a.toarray(), np.eye(9), atol=1e-14)

    def test_a_matvec_for_flat_vectors_serves_for_blocks(self):
        d = np.arange(1.0, 31)
        x, info = self.solver.solve(LinearOperator((30, 30), lambda v: d * v, dtype=float), b := columns(30, 2))
        self.assertEqual(info, 0)
        np.testing.assert_allclose(d[:, None] * x, b, atol=1e-7)

    def test_a_sequence_recycles_and_follows_changes_in_place(self):
        a = grid(20, 0.05)
        self.solves(a, columns(400))
        cold = self.solver.report.iterations
        self.assertTrue(0 < abs(self.solver.ritz_values()[0]) < 0.2)
        a.data *= 1 + 1e-3 * columns(a.nnz)
        self.solves(a, columns(400, seed=2))
        self.assertLess(self.solver.report.iterations, 0.8 * cold)
        self.solves(self.a, self.b)
        self.solver.reset()
        self.assertEqual(len(self.solver.ritz_values()), 0)

    def test_the_guess_is_used_and_inputs_stay(self):
        x, b = self.solves(self.a, self.b), self.b.copy()
        guess = x + 1e-3
        self.solves(self.a, b, x0=x, solver=(solver := bgcrodr.Solver(atol=1e-8 * np.linalg.norm(b))))
        self.assertEqual(solver.report.iterations, 0)
        self.solves(self.a, b, x0=guess)
        np.testing.assert_array_equal([b, guess], [self.b, x + 1e-3])

    def test_info(self):
        self.assertEqual(bgcrodr.Solver(maxiter=3).solve(self.a, self.b)[1], 3)
        self.a.data[5] = np.nan
        x, info = self.solver.solve(self.a, self.b)
        self.assertEqual(info, -1)
        self.assertTrue(np.isfinite(x).all())
        self.assertIn("matrix", self.solver.report.message)


class Parameters(Case):
    def test_they_take_effect(self):
        for basis in ("Generic", "Fused", "Sketched"):
            solver = bgcrodr.Solver(rtol=1e-11, restart=7, num_recycled_blocks=4, basis_type=basis, flexible_gmres=True)
            for seed in (1, 2):
                self.solves(self.a, columns(144, 2, seed=seed), 1e-11, solver, M=bgcrodr.ilu0(self.a))
            report = solver.report
            self.assertEqual((report.num_blocks, report.num_recycled, report.basis), (7, 4, basis))
        self.solver.set_parameters(column_tolerances=np.array([1e-2, 1e-10]))
        self.solves(self.a, columns(144, 2), np.array([1e-2, 1e-10]))
        self.assertEqual(bgcrodr.Solver(atol=1e9).solve(self.a, self.b)[0].any(), False)

    def test_all_read_back(self):
        given = bgcrodr.Solver(rtol=1e-3, block_size=2).parameters
        self.assertEqual(bgcrodr.Solver(**given).parameters, given)
        self.assertEqual((given["convergence_tolerance"], given["num_blocks"]), (1e-3, "auto"))

    def test_an_error_names_the_cause_and_changes_nothing(self):
        with self.assertRaisesRegex(TypeError, "num_blocks"):
            self.solver.set_parameters(rtol=1, num_block=3)
        with self.assertRaisesRegex(ValueError, "from 1"):
            self.solver.set_parameters(rtol=1, block_size=0)
        self.assertEqual(self.solver.parameters, bgcrodr.Solver().parameters)

    def test_dump(self):
        self.solves(self.a, self.b, solver=bgcrodr.Solver(dump_folder=self.folder))
        self.assertEqual((scipy.io.mmread(str(self.folder / "A_0.mtx")) != self.a).nnz, 0)


class Checkpoints(Case):
    def test_another_solver_carries_on(self):
        a, path = grid(dtype=complex), self.folder / "space"
        self.solves(a, self.b)
        self.solver.save(path)
        other = bgcrodr.Solver()
        other.load(path)
        self.solves(a, columns(144, seed=2), solver=other)
        self.assertGreater(other.report.inherited_vectors, 0)

    @unittest.skipUnless("BGCRODR_BIN" in os.environ, "the command line has not been built")
    def test_the_command_line_reads_them(self):
        self.solves(self.a, self.b)
        self.solver.save(self.folder / "space")
        scipy.io.mmwrite(str(self.folder / "a.mtx"), self.a)
        subprocess.run([Path(os.environ["BGCRODR_BIN"], "bgcrodr"), "solve", "a.mtx", "--load-space", "space"],
                       cwd=self.folder, check=True, capture_output=True)

    def test_bad_files(self):
        path = self.folder / "space"
        self.assertRaises(ValueError, self.solver.save, path)
        self.assertRaises(FileNotFoundError, self.solver.load, path)
        self.solves(self.a, self.b)
        self.assertRaises(OSError, self.solver.save, self.folder / "none/space")
        self.solver.save(path)
        good = path.read_bytes()
        flipped = [good[:i] + bytes([good[i] ^ 0x40]) + good[i + 1:] for i in range(70)]
        for bad in [b"", b"text", good[:-1], *flipped]:
            path.write_bytes(bad)
            self.assertRaisesRegex(ValueError, "space", self.solver.load, path)
        self.assertGreater(len(self.solver.ritz_values()), 0)


class Trouble(Case):
    def test_wrong_shapes_and_types(self):
        a, b = self.a, self.b
        broken = a.copy()
        broken.indices[-1] = 1000
        for error, *arguments in (
                (ValueError, a[:, 1:], b), (ValueError, a, b[1:]), (ValueError, a, b[:, None, None]),
                (ValueError, a, 1.0), (ValueError, a, b, b[1:]), (ValueError, a, columns(144, 2), b),
                (ValueError, a, b, None, grid(3)), (ValueError, a, b * np.nan), (ValueError, broken, b),
                (TypeError, "a", b), (TypeError, a, ["b"] * 144), (TypeError, a, b, None, 3),
                (TypeError, LinearOperator(a.shape, lambda v: 1j * v, dtype=float), b),
                (ValueError, LinearOperator(a.shape, a.dot, matmat=lambda v: v[1:]), columns(144, 2))):
            self.assertRaises(error, self.solver.solve, *arguments)
        self.assertRaises(TypeError, bgcrodr.ilu0, aslinearoperator(a))
        self.assertRaisesRegex(RuntimeError, "zero pivot", bgcrodr.ilu0, np.array([[0, 1], [1, 0]]))
        self.solves(a, b)

    def test_an_exception_comes_through_once(self):
        for error, limit in itertools.product((KeyError, KeyboardInterrupt), (0, 3, 30)):
            calls = itertools.count()

            def failing(v):
                if next(calls) >= limit:
                    raise error()
                return v

            m = LinearOperator(self.a.shape, failing, dtype=float)
            self.assertRaises(error, self.solver.solve, self.a, columns(144, 2, seed=limit + 50), M=m)
            self.assertEqual(next(calls), limit + 1)
            self.solves(self.a, columns(144, seed=limit))

    def test_a_solver_refuses_its_own_inner_solve(self):
        m = LinearOperator(self.a.shape, lambda v: self.solver.solve(self.a, v)[0], dtype=float)
        self.assertRaisesRegex(RuntimeError, "another solve", self.solver.solve, self.a, self.b, M=m)

    def test_another_thread_runs_and_can_interrupt(self):
        def interrupt():
            while not self.solver._lock.locked():
                time.sleep(0.001)
            time.sleep(0.2)
            signal.raise_signal(signal.SIGINT)

        endless = sparse.diags([-1, 2, -1], [-1, 0, 1], (100000, 100000), format="csr")
        self.solver.set_parameters(restart=2, num_recycled_blocks=0, maxiter=10**9, maximum_restarts=10**9)
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Thread(target=interrupt).start()
        self.assertRaises(KeyboardInterrupt, self.solver.solve, endless, columns(100000))
        self.solves(self.a, self.b)
