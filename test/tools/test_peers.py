"""Our methods against other people's implementations of them."""
import inspect

import numpy as np
import scipy.io
from scipy.sparse.linalg import gcrotmk

from support import ToolTest, settings


def recycled_vectors(path):
    """They are the last numbers before the checksum of a real space without a history."""
    data = path.read_bytes()
    rows, count = np.frombuffer(data, "<i8", 2, 16)
    return np.frombuffer(data[-8 * (rows * count + 1):-8], "<f8").reshape(count, rows).copy()


class OptimalTruncation(ToolTest):
    def test_follows_scipys_gcrot_from_the_same_space(self):
        folder = self.generate(5, 2, "--columns", 1)
        sizes = settings(Num_Blocks=10, Num_Recycled_Blocks=6, Basis_Type="Fused")
        self.solve(folder / "A_0.mtx", *sizes, "--save-space", "space")
        a, b = scipy.io.mmread(str(folder / "A_1.mtx")).tocsr(), scipy.io.mmread(str(folder / "B_1.mtx"))[:, 0]
        relative = "rtol" if "rtol" in inspect.signature(gcrotmk).parameters else "tol"
        theirs, _ = gcrotmk(a, b, m=10, k=6, truncate="smallest", maxiter=8, atol=0, **{relative: 1e-14},
                            CU=[(None, u) for u in recycled_vectors(self.folder / "space")])

        def distance(strategy):
            self.solve(folder / "A_1.mtx", "--rhs", folder / "B_1.mtx", "--load-space", "space", *sizes,
                       *settings(Recycle_Strategy=strategy, Maximum_Restarts=7), status=1)
            ours = scipy.io.mmread(str(self.folder / "x/x_0.mtx"))[:, 0]
            return np.linalg.norm(a @ (ours - theirs)) / np.linalg.norm(b - a @ theirs)

        self.assertLess(distance("Optimal Truncation"), 1e-7)
        self.assertGreater(distance("Harmonic Ritz Smallest"), 0.01)
