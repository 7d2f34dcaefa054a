"""A folder's files are paired as they were meant, and no right-hand side is invented."""
import numpy as np
import scipy.io
import scipy.sparse

from support import ToolTest

A = scipy.sparse.diags([-1.5, 4, -0.25], [-1, 0, 2], shape=(6, 6), format="csr")


def rhs(i):
    return np.arange(6.0).reshape(6, 1) ** 2 + 7 * i + 2


class Folders(ToolTest):
    def fill(self, matrices, vectors):
        """The i-th matrix is (i + 1) A, and the i-th vector is rhs(i)."""
        folder = self.folder / f"f{len(list(self.folder.iterdir()))}"
        folder.mkdir()
        for i, name in enumerate(matrices.split()):
            scipy.io.mmwrite(folder / f"{name}.mtx", (i + 1) * A)
        for i, name in enumerate(vectors.split()):
            scipy.io.mmwrite(folder / f"{name}.mtx", rhs(i))
        return folder

    def assert_solves(self, index, b):
        np.testing.assert_allclose((index + 1) * A @ scipy.io.mmread(self.folder / f"x/x_{index}.mtx"), b, rtol=1e-6)

    def test_numbers_pair_however_they_are_written(self):
        for matrices, vectors in (("A_0 A_1", "rhs_0 rhs_1"), ("A_0 A_1", "b0 b1"), ("A_00 A_01", "B_0 B_1"),
                                  ("A9 A10", "RHS_009 b-10")):
            with self.subTest(vectors):
                self.assertEqual(len(self.solve(self.fill(matrices, vectors))), 2)
                for i in range(2):
                    self.assert_solves(i, rhs(i))

    def test_a_right_hand_side_without_a_number_serves_all(self):
        self.solve(self.fill("A_0 A_1", "b"))
        self.assert_solves(1, rhs(0))

    def test_a_missing_or_doubtful_right_hand_side_is_refused_before_any_solve(self):
        for matrices, vectors, cause in (("A_0 A_1 A_2", "B_0 B_2", "A_1.mtx: it has no right-hand side"),
                                         ("A_0 A_1", "B_1 B_2", "A_0.mtx: it has no right-hand side"),
                                         ("A_0 A_1", "B_0 B_00", "for the same system"),
                                         ("A_0 A_1", "load_0 load_1", "load_0.mtx: this may be the right-hand side")):
            for command, ranks in (("solve", 2), ("compare", 1)):
                done = self.run_tool("bgcrodr", command, self.fill(matrices, vectors), status=2, ranks=ranks)
                self.assertIn(cause, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_named_right_hand_sides_fill_the_gap(self):
        folder = self.fill("A_0 A_1", "B_0 load_1")
        self.solve(folder, "--rhs", folder / "B_0.mtx", folder / "load_1.mtx")
        self.assert_solves(1, rhs(1))

    def test_files_that_hold_their_own_right_hand_sides_must_all_do_so(self):
        np.savez(self.folder / "whole.npz", A=A.toarray(), b=rhs(0))
        np.save(self.folder / "bare.npy", A.toarray())
        for names in (("whole.npz", "bare.npy"), ("bare.npy", "whole.npz")):
            self.assertRegex(self.run_tool("bgcrodr", "solve", *names, status=2).stderr, f"{names[1]}: it has .* right")

    def test_ones_are_taken_with_a_note(self):
        done = self.run_tool("bgcrodr", "solve", self.fill("A_0 A_1", ""), "--out", "x")
        self.assertEqual(done.stderr.count("b is all ones"), 1)
        self.assert_solves(1, np.ones((6, 1)))

    def test_a_solution_says_whose_it_is(self):
        systems = self.solve(self.fill("A_1 A_2 A_3", "B_1 B_2 B_3"))
        self.assertRegex((self.folder / "x/x_1.mtx").read_text().splitlines()[1], "^% .*A_2.mtx and .*B_2.mtx$")
        self.assertEqual([systems[1][key].split("/")[-1] for key in ("matrix", "rhs", "solution")],
                         ["A_2.mtx", "B_2.mtx", "x_1.mtx"])
