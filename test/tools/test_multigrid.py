"""MueLu from the command line: near null spaces, singular systems on either side, and when it is renewed."""
import json

import numpy as np
import scipy.io
import scipy.sparse as sp

from support import ToolTest, settings

MUELU = ["--precond", "MueLu"]
SMALL = [*MUELU, "--precond-set", "coarse: max size=40"]


def diffusion(side, coefficient=lambda x, y: 1 + 0 * x, walls=0.0):
    """Finite volumes with Neumann walls, or with a flux through them."""
    x, y = (np.indices((side, side)).reshape(2, -1) + 0.5) / side
    k, step, eye = coefficient(x, y), sp.diags([-1, 1], [0, 1], (side - 1, side)), sp.eye(side)
    faces = sp.vstack([sp.kron(step, eye), sp.kron(eye, step)])
    return (faces.T @ sp.diags(2 / (abs(faces) @ (1 / k))) @ faces + sp.diags(walls * k * (x < 1 / side))).tocsr()


class WithMultigrid(ToolTest):
    def sequence(self, name, systems):
        (self.folder / name).mkdir()
        for i, (a, b) in enumerate(systems):
            scipy.io.mmwrite(str(self.folder / name / f"A_{i}.mtx"), a, symmetry="general", precision=17)
            scipy.io.mmwrite(str(self.folder / name / f"B_{i}.mtx"), b.reshape(len(b), -1), precision=17)
        return self.folder / name

    def steps(self, folder, *words, tolerance=1e-8, **how):
        systems = self.solve(folder, *words, *settings(Convergence_Tolerance=tolerance), **how)
        self.assert_solved(folder, systems, tolerance)
        return sum(system["iterations"] for system in systems)


class NullSpace(WithMultigrid):
    def test_it_comes_from_a_file_or_from_the_folder(self):
        signs = np.random.default_rng(1).choice([-1.0, 1.0], 1600)
        folder = self.sequence("signs", [(sp.diags(signs) @ diffusion(40, walls=1) @ sp.diags(signs), signs)] * 2)
        without = self.steps(folder, *SMALL)
        scipy.io.mmwrite(str(self.folder / "signs.mtx"), signs[:, None])
        given = self.steps(folder, *SMALL, "--null-space", "signs.mtx")
        self.assertLess(given, without / 3)
        (self.folder / "signs.mtx").rename(folder / "null_space.mtx")
        self.assertEqual(self.steps(folder, *SMALL), given)
        self.assertLess(self.steps(folder, *SMALL, ranks=2), without / 2)
        self.run_tool("bgcrodr", "compare", folder, *SMALL, "--json", "out.json")
        rivals = json.loads((self.folder / "out.json").read_text())["solvers"]
        self.assertLess(min(rival["operator_applies"] for rival in rivals[1:]), without)

    def test_a_dump_carries_it_with_the_unknowns_per_node(self):
        signs = np.random.default_rng(1).choice([-1.0, 1.0], 800)
        a = sp.diags(signs) @ sp.kron(diffusion(20, walls=1), [[2, 1], [1, 2]]) @ sp.diags(signs)
        folder = self.sequence("pairs", [(a, signs)])
        scipy.io.mmwrite(str(folder / "null_space.mtx"), signs[:, None] * np.tile(np.eye(2), (400, 1)))
        steps = self.steps(folder, *SMALL, "--precond-set", "number of equations=2", *settings(Dump_Folder="dump"),
                           ranks=2)
        self.assertEqual(self.solve("dump", *SMALL, ranks=2)[0]["iterations"], steps)
        self.assertIn("settings of its", self.run_tool("bgcrodr", "compare", "dump", *SMALL).stdout)
        self.assertRegex(self.run_tool("bgcrodr", "compare", "dump", "--precond", "RILUK").stdout,
                         "preconditioner is a .MueLu.*this run had .RILUK")

    def test_one_of_another_size_is_refused(self):
        folder = self.sequence("plain", [(diffusion(6, walls=1), np.ones(36))])
        scipy.io.mmwrite(str(self.folder / "short.mtx"), np.ones((5, 2)))
        done = self.run_tool("bgcrodr", "solve", folder, *SMALL, "--null-space", "short.mtx", status=2)
        self.assertIn("short.mtx", done.stderr)


class HardOnEitherSide(WithMultigrid):
    def check(self, matrices, *words, tolerance=1e-8):
        rng = np.random.default_rng(1)
        sources = [rng.standard_normal(a.shape[0]) for a in matrices]
        folder = self.sequence("hard", [(a, b - b.mean()) for a, b in zip(matrices, sources)])
        for side in ("left", "right"):
            with self.subTest(side):
                self.steps(folder, *words, "--precond-side", side, tolerance=tolerance)

    def test_neumann_walls(self):
        self.check([diffusion(50)] * 10, *MUELU)

    def test_neumann_walls_and_a_high_contrast(self):
        self.check([diffusion(24, lambda x, y: np.where(np.hypot(x - 0.5, y - 0.5) < 0.25, 1e7, 1))] * 8, *MUELU,
                   tolerance=1e-5)

    def test_a_high_contrast_under_an_ilu_with_fill(self):
        self.check([diffusion(24, lambda x, y: np.where(np.hypot(x - 0.5, y - 0.5) < 0.25, 1e-9, 1), 1)] * 8,
                   "--precond", "RILUK", "--precond-set", "fact: iluk level-of-fill=3")

    def test_a_failure_names_the_preconditioner_and_no_untrue_limit(self):
        a = diffusion(50)
        folder = self.sequence("inconsistent", [(a, 1 + np.arange(2500.0))])
        message = self.solve(folder, *MUELU, status=1)[0]["message"]
        self.assertIn("preconditioner", message)
        self.assertNotRegex(message, "inverse iteration|cycles of 22 steps are the longest")


class Renewal(WithMultigrid):
    def moving(self, contrast, jump=0):
        def inclusion(i):
            return lambda x, y: 1 + contrast * (np.hypot(x - 0.3 - 0.01 * i - jump * (i > 3), y - 0.5) < 0.15)
        rng = np.random.default_rng(2)
        return self.sequence("moving", [(diffusion(40, inclusion(i), 1), rng.standard_normal(1600)) for i in range(8)])

    def renewals(self, folder, *words):
        systems = self.solve(folder, *words)
        self.assert_solved(folder, systems)
        return [i for i, system in enumerate(systems) if system["preconditioner_is_new"]]

    def test_always_never_or_by_a_count(self):
        folder = self.moving(0.1)
        self.assertEqual(self.renewals(folder, *SMALL), list(range(8)))
        self.assertEqual(self.renewals(folder, *SMALL, "--precond-renew", "auto"), [0])
        self.assertEqual(self.renewals(folder, *SMALL, "--precond-renew", "3", "--solver", "GMRES"), [0, 3, 6])
        for words in (["0"], ["2.5"], ["auto", "--solver", "GMRES"]):
            self.assertIn("--precond-renew", self.run_tool("bgcrodr", "solve", folder, "--precond-renew", *words,
                                                           status=2).stderr)

    def test_a_jump_gets_a_new_one_and_muelu_may_reuse_its_own(self):
        folder = self.moving(1e4, 0.4)
        for reuse in ("none", "tP"):
            self.assertIn(4, self.renewals(folder, *SMALL, "--precond-renew", "auto", "--precond-set",
                                           f"reuse: type={reuse}"))

    def test_compare_gives_both_verdicts(self):
        self.assertRegex(self.run_tool("bgcrodr", "compare", self.moving(0.1), *SMALL).stdout,
                         "only the name changed, .* whole run.\nWith our ILU and renewals on advice, .* whole run")
