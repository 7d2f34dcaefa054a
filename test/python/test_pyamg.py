"""PyAMG's hierarchies as preconditioners, and the solver within PyAMG and scikit-fem."""
import importlib.util
import itertools
import re
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator
from test_solver import Case, columns, grid

import bgcrodr

if HAS_PYAMG := importlib.util.find_spec("pyamg"):
    import pyamg


@unittest.skipUnless(HAS_PYAMG, "PyAMG is not installed")
class Hierarchies(Case):
    def use(self, a, m, b):
        """Solves, and returns the steps and what the report says of M."""
        self.solves(a, b, M=m, solver=(solver := bgcrodr.Solver(block_operators=True)))
        return solver.report.iterations, solver.report.operators[0]

    def is_copied(self, a, hierarchy, b):
        own = hierarchy.aspreconditioner()
        steps, _ = self.use(a, LinearOperator(a.shape, lambda v: own @ v, dtype=a.dtype), b)
        for m in (hierarchy, own):
            ours, use = self.use(a, m, b)
            self.assertTrue(use["block_kernels"], use)
            self.assertLessEqual(ours, 1.1 * steps + 1)

    def test_point_smoothers(self):
        smoothers = [("gauss_seidel", {"sweep": sweep, "iterations": 2}) for sweep in ("backward", "symmetric")]
        smoothers += [("jacobi", {"omega": 1.2}), ("sor", {"omega": 1.1}), None]
        smoothers += [("chebyshev", {"degree": degree, "iterations": 1 + degree % 2}) for degree in (1, 2, 3)]
        for dtype, smoother in itertools.product((float, complex), smoothers):
            a = grid(20, 0, dtype)
            hierarchy = pyamg.smoothed_aggregation_solver(a, symmetry="symmetric", presmoother=smoother)
            with self.subTest(dtype=dtype, smoother=smoother):
                self.is_copied(a, hierarchy, columns(400))
        a = grid(20)
        self.is_copied(a, pyamg.ruge_stuben_solver(a), (1 + 1j) * columns(400, 3))

    def test_elasticity_with_block_smoothers(self):
        a, modes = pyamg.gallery.linear_elasticity((15, 15))
        for smoother, width in itertools.product(("block_gauss_seidel", "block_jacobi"), (1, 4)):
            hierarchy = pyamg.smoothed_aggregation_solver(a, modes, presmoother=smoother, postsmoother=smoother)
            self.is_copied(a, hierarchy, columns(a.shape[0], width))

    def test_a_w_cycle_and_sor_on_several_levels(self):
        a = grid(60, 0)
        sor = ("sor", {"omega": 1.3})
        hierarchy = pyamg.smoothed_aggregation_solver(a, presmoother=sor, postsmoother=sor)
        self.assertGreater(len(hierarchy.levels), 3)
        self.is_copied(a, hierarchy, columns(3600))
        self.assertTrue(self.use(a, hierarchy.aspreconditioner("W"), columns(3600))[1]["block_kernels"])

    def test_a_bsr_matrix_that_is_refilled_in_place(self):
        a, modes = pyamg.gallery.linear_elasticity((15, 15))
        is_diagonal = np.repeat(np.arange(a.shape[0] // 2), np.diff(a.indptr)) == a.indices
        self.solver.set_parameters(block_operators=True)
        for _ in range(2):
            self.is_copied(a, hierarchy := pyamg.smoothed_aggregation_solver(a, modes), columns(a.shape[0]))
            self.solves(a, columns(a.shape[0]), M=hierarchy)
            self.assertTrue(self.solver.report.operators[0]["block_kernels"])
            a.data[is_diagonal] *= 1.2

    def test_what_is_not_understood_runs_its_own_apply(self):
        a = grid(20, 0)
        changed = pyamg.smoothed_aggregation_solver(a)
        cycle = changed.solve
        changed.solve = lambda b, **settings: 2 * cycle(b, **settings)
        for m, reason in ((pyamg.smoothed_aggregation_solver(a).aspreconditioner("F"), "neither a V-cycle"),
                          (pyamg.smoothed_aggregation_solver(a, presmoother="schwarz"), "schwarz"),
                          (changed, "another result")):
            use = self.use(a, m, columns(400))[1]
            self.assertFalse(use["block_kernels"])
            self.assertIn(reason, use["reason"])

    def test_the_copy_follows_the_hierarchy(self):
        self.solver.set_parameters(block_operators=True)
        for i in range(3):
            a = (grid(20, 0) + sparse.diags(1000.0**i * 1e-3 * columns(400)**2)).tocsr()
            hierarchy = pyamg.smoothed_aggregation_solver(a)
            for _ in range(2):
                self.solves(a, b := columns(400, seed=i + 7), M=hierarchy)
                self.assertTrue(self.solver.report.operators[0]["block_kernels"])
                self.assertLessEqual(self.solver.report.iterations, self.use(a, hierarchy, b)[0] + 2)
                a.data *= 1.5

    def test_the_copy_follows_another_pattern_with_as_many_entries(self):
        self.solver.set_parameters(block_operators=True)
        for i in range(4):
            order = np.random.default_rng(i // 2).permutation(1600)
            a = grid(40, 0).tocsr()[order][:, order].sorted_indices()
            self.solves(a, columns(1600, seed=i), M=pyamg.smoothed_aggregation_solver(a))
            self.assertTrue(self.solver.report.operators[0]["block_kernels"])

    def test_edits_of_a_coarse_level_are_followed(self):
        a, b = grid(40, 0), columns(1600)
        for name in "APR":
            hierarchy, solver = pyamg.ruge_stuben_solver(a), bgcrodr.Solver(block_operators=True, solution_history=0)
            self.solves(a, b, solver=solver, M=hierarchy)
            sound = solver.report.iterations
            getattr(hierarchy.levels[1], name).data *= 0.2
            self.solves(a, b, solver=solver, M=hierarchy)
            self.assertTrue(solver.report.operators[0]["block_kernels"])
            self.assertGreater(solver.report.iterations, 1.5 * sound, name)

    def test_the_solver_accelerates_pyamg(self):
        a, b, residuals = grid(20, 0), columns(400), []
        x = pyamg.smoothed_aggregation_solver(a).solve(b, tol=1e-10, accel=self.solver, residuals=residuals)
        self.assertLess(np.linalg.norm(b - a @ x), 1.05e-10 * np.linalg.norm(b))
        self.assertEqual(len(residuals), self.solver.report.iterations + 1)

    def test_the_example_of_the_manual(self):
        page = (Path(__file__).parents[2] / "docs/python.md").read_text()
        example, = [code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "import pyamg" in code]
        exec(example, names := {})
        self.assertLess(np.linalg.norm(names["b"] - names["A"] @ names["x"]), 1.05e-8 * np.linalg.norm(names["b"]))


@unittest.skipUnless(importlib.util.find_spec("skfem"), "scikit-fem is not installed")
class FiniteElements(Case):
    def test_solver_iter_krylov(self):
        import skfem
        from skfem.models.poisson import laplace, unit_load

        basis = skfem.Basis(skfem.MeshTri().refined(4), skfem.ElementTriP1())
        a, b = skfem.condense(laplace.assemble(basis), unit_load.assemble(basis), D=basis.get_dofs(), expand=False)
        x = skfem.solve(a, b, solver=skfem.solver_iter_krylov(self.solver, rtol=1e-9))
        self.assertLess(np.linalg.norm(b - a @ x), 1.05e-9 * np.linalg.norm(b))
