"""Inputs on which short fixed cycles, or a space that is kept at any price, lose to plain GMRES."""
import numpy as np
import scipy.io
import scipy.sparse as sparse

from support import ToolTest, settings

STOCK = ("--solver", "Pseudoblock GMRES")
ILU = ("--precond", "RILUK")


def grid(n, c):
    def line(drift):
        return sparse.diags([-1 - drift, 2, -1 + drift], [-1, 0, 1], (n, n))
    return sparse.kronsum(line(c), line(c / 2)).tocsr()


def unit(n, i):
    return np.eye(n, 1, -i)


def shift(n):
    return sparse.csr_matrix(np.roll(np.eye(n), 1, axis=0))


def applies(systems):
    return [system["operator_applies"] for system in systems]


class Defaults(ToolTest):
    def sequence(self, *systems):
        folder = self.folder / f"s{len(list(self.folder.iterdir()))}"
        folder.mkdir()
        for i, (a, b) in enumerate(systems):
            scipy.io.mmwrite(str(folder / f"A_{i}.mtx"), sparse.coo_matrix(a))
            scipy.io.mmwrite(str(folder / f"B_{i}.mtx"), b)
        return folder

    def solved(self, systems, *words, tolerance=1e-8):
        folder = self.sequence(*systems)
        found = self.solve(folder, *words, *settings(Convergence_Tolerance=tolerance))
        self.assert_solved(folder, found, tolerance)
        return found

    def test_badly_scaled_rows(self):
        a = sparse.diags(np.tile([1, 1e-6], 450)) @ grid(30, 0.1)
        self.solved([(a, np.ones((900, 1)))], *ILU, tolerance=1e-2)

    def test_matrices_that_need_the_whole_space(self):
        gaussian = np.random.default_rng(1).standard_normal((48, 48))
        for a, b in ((gaussian, np.ones((48, 1))), (shift(24), unit(24, 0)), (shift(250), unit(250, 0))):
            system = self.solved([(a, b)])[0]
            self.assertLessEqual(system["operator_applies"], 2 * len(b))
            self.assertGreaterEqual(system["num_blocks"], len(b))
            self.assertRegex(system["choices"][-1], rf"^m {system['num_blocks']}, k \d+: shorter cycles gained")

    def test_stagnation_names_the_limit_and_an_orthogonal_matrix_is_not_singular(self):
        for n, words, limit in ((24, settings(Num_Blocks=10), "Num Blocks"), (400, [], "Memory Budget")):
            system = self.solve(self.sequence((shift(n), unit(n, 0))), *words,
                                *settings(Maximum_Iterations=100000), status=1)[0]
            self.assertEqual(system["reason"], "stagnation")
            self.assertIn(limit, system["message"])
            self.assertNotIn("singular", system["message"])

    def test_indefinite(self):
        systems = [(grid(40, 0) - 0.8 * sparse.eye(1600), unit(1600, 540))]
        self.assertLessEqual(applies(self.solved(systems, *ILU))[0],
                             2 * applies(self.solved(systems, *ILU, *STOCK))[0])

    def test_an_inconsistent_system_does_not_spoil_the_next(self):
        a = grid(30, 0)
        a -= sparse.diags(a @ np.ones(900))
        b = np.random.default_rng(2).standard_normal((900, 3))
        b -= b.mean(axis=0)
        b[:, 0] += 1e-4
        found = self.solve(self.sequence(*((a, b[:, [j]]) for j in range(3))), status=1)
        self.assertEqual([system["reason"] for system in found], ["stagnation", "converged", "converged"])
        for j in (1, 2):
            x = scipy.io.mmread(str(self.folder / f"x/x_{j}.mtx"))
            self.assertLessEqual(np.linalg.norm(b[:, [j]] - a @ x), 1.001e-8 * np.linalg.norm(b[:, j]))
            self.assertLess(abs(x).max(), 1e3)

    def test_a_matrix_and_its_transpose_in_turn(self):
        random = np.random.default_rng(3)
        a = grid(40, 0.5)
        systems = [(a.T if i % 2 else a, random.standard_normal((1600, 1))) for i in range(6)]
        cold = sum(applies(self.solved([system]))[0] for system in systems)
        self.assertLessEqual(sum(applies(self.solved(systems))), 1.15 * cold)

    def test_easy_systems_after_a_hard_one(self):
        random = np.random.default_rng(4)
        hard = grid(50, 0.05)
        systems = [(sparse.eye(2500) + 0.01 * hard if i else hard, random.standard_normal((2500, 1))) for i in range(7)]
        self.assertLessEqual(max(applies(self.solved(systems))[3:]), applies(self.solved(systems[-1:]))[0])

    def test_time_stepping_takes_far_fewer_applies_than_gmres_from_the_last_solution(self):
        self.run_tool("bgcrodr", "generate", "time-stepping", "--size", 60, "--systems", 30, "--out", "g")
        ours = self.solve("g", *ILU, "--warm-start")
        self.assert_solved(self.folder / "g", ours)
        self.assertLess(sum(applies(ours)), 0.7 * sum(applies(self.solve("g", *ILU, "--warm-start", *STOCK))))

    def test_a_guess_that_saves_no_steps_costs_few_applies(self):
        x, y = (v.reshape(-1, 1) for v in np.meshgrid(*[np.linspace(0, 1, 40)] * 2))
        sources = [np.exp(-80 * ((x - 0.5 - 0.25 * np.cos(t)) ** 2 + (y - 0.5 - 0.25 * np.sin(t)) ** 2))
                   for t in 0.03 * np.arange(60)]
        for step, preconditioner in ((1e-5, "RILUK"), (1e-2, "AMESOS2")):
            systems = [(sparse.eye(1600) + step * 1.02**i * 41**2 * grid(40, 0.1), b) for i, b in enumerate(sources)]
            folder = self.sequence(*systems)
            ours = self.solve(folder, "--precond", preconditioner)
            self.assert_solved(folder, ours)
            stock = self.solve(folder, "--precond", preconditioner, *STOCK)
            self.assertLessEqual(sum(applies(ours)), 1.15 * sum(applies(stock)), preconditioner)

    def test_helmholtz(self):
        self.run_tool("bgcrodr", "generate", "helmholtz", "--size", 30, "--systems", 2, "--columns", 3, "--out", "g")
        self.assert_solved(self.folder / "g", self.solve("g", *ILU))
        values = np.linalg.eigvals(scipy.io.mmread(str(self.folder / "g/A_0.mtx")).toarray())
        self.assertTrue(values.real.min() < 0 < values.real.max() and values.imag.max() < 0)
