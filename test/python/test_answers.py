"""A converged answer is right in physical units. Errors are against a direct solve."""
import itertools

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import aslinearoperator, splu
from test_solver import Case, columns, grid

import bgcrodr

SIDE = 40


def source(step):
    x, y = (v.ravel() for v in np.meshgrid(*[np.arange(1, SIDE + 1) / (SIDE + 1)] * 2))
    return np.exp(-80 * ((x - 0.5 - 0.25 * np.cos(0.1 * step)) ** 2 + (y - 0.5 - 0.25 * np.sin(0.1 * step)) ** 2))


def error(x, exact):
    return np.linalg.norm(x - exact) / np.linalg.norm(exact)


class TimeLoops(Case):
    def error_of_the_rise(self, heat, is_warm, **settings):
        line = sparse.diags([-1, 2, -1], [-1, 0, 1], (SIDE, SIDE)).tolil()
        line[0, 0] = line[-1, -1] = 1
        a = (sparse.eye(SIDE**2) + 2 * sparse.kronsum(line, line)).tocsr()
        solver, factors = bgcrodr.Solver(**settings), splu(a.tocsc())
        u, rise = np.full(SIDE**2, 300.0), np.zeros(SIDE**2)
        for step in range(100):
            u, info = solver.solve(a, u + heat * source(step), u if is_warm else None)
            self.assertEqual(info, 0)
            rise = factors.solve(rise + heat * source(step))
        return error(u - 300, rise)

    def test_a_warm_room_warms(self):
        self.assertLess(self.error_of_the_rise(1e-5, True), 0.03)

    def test_so_does_one_without_guesses(self):
        self.assertLess(self.error_of_the_rise(1e-2, False, rtol=1e-5), 0.1)

    def test_a_solve_gains_two_digits_on_x0_and_no_more(self):
        x = splu(self.a.tocsc()).solve(self.b)
        x0 = x + 1e-9 * columns(144, seed=2)
        before = np.linalg.norm(self.b - self.a @ x0)
        for callback_type in (None, "x"):
            found, info = bgcrodr.Solver()(self.a, self.b, x0, rtol=1e-5, restart=3, callback=lambda _: None,
                                           callback_type=callback_type)
            self.assertEqual(info, 0)
            self.assertTrue(1e-3 < np.linalg.norm(self.b - self.a @ found) / before <= 1.01e-2, callback_type)
        for settings in ({"atol": 2 * before}, {"implicit_residual_scaling": "Norm of RHS"}):
            self.assertEqual(bgcrodr.Solver(rtol=1e-5, **settings).solve(self.a, self.b, x0)[0].tolist(), x0.tolist())
        self.solves(self.a, self.b, x0=x)

    def test_a_loose_rtol_without_x0_stays_loose(self):
        for x0 in (None, np.zeros(144)):
            x = self.solves(self.a, self.b, 0.5, bgcrodr.Solver(rtol=0.5), x0=x0)
            self.assertGreater(np.linalg.norm(self.b - self.a @ x), 0.1 * np.linalg.norm(self.b))


class Fields(Case):
    def test_penalty_rows_in_every_type_and_form(self):
        wall = np.arange(144) % 12 == 0
        for dtype, form in itertools.product("fdFD", (sparse.csr_matrix, aslinearoperator)):
            a = (grid(dtype=dtype) + sparse.diags(1e15 * wall)).astype(dtype).tocsr()
            solver, bound = bgcrodr.Solver(), 1e-2 if dtype in "fF" else 1e-6
            for seed in range(3):
                b = np.where(wall, 1e15, columns(144, seed=seed)).astype(dtype)
                x, info = solver.solve(form(a), b, M=bgcrodr.ilu0(a))
                self.assertEqual(info, 0)
                self.assertLess(error(x, splu(a.astype("D").tocsc()).solve(b.astype("D"))), bound, (dtype, form))
                self.assertTrue(any("rows weighted" in choice for choice in solver.report.choices))

    def test_a_small_field_beside_one_of_like_rows(self):
        blocks = [sparse.eye(SIDE**2) + 20 * grid(SIDE, 0.3), sparse.eye(SIDE**2) + 200 * grid(SIDE, 0)]
        a = sparse.block_diag(blocks, "csr")
        factors, m = splu(a.tocsc()), bgcrodr.ilu0(a)
        for matrix in (a, aslinearoperator(a)):
            solver, x = bgcrodr.Solver(), np.zeros(2 * SIDE**2)
            for step in range(10):
                b = x + np.concatenate([1e12 * source(step), source(step + 20)])
                x = self.solves(matrix, b, solver=solver, x0=x, M=m)
                self.assertLess(error(x[SIDE**2:], factors.solve(b)[SIDE**2:]), 1e-5)
