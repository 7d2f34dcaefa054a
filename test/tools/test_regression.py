"""Iteration counts on fixed sequences, against those of stock solvers and of the paper's algorithm."""
import subprocess
import sys

import numpy as np
import scipy.io

from support import BACKENDS, ROOT, SHARED, ToolTest, needs_shared, settings

CRACK = SHARED / "matrices/crack"
CRACK_XML = ("--params", ROOT / "xml-params/crack.xml")


def total(systems, field="iterations"):
    return sum(system[field] for system in systems)


class Generated(ToolTest):
    def test_shipped_xml_files(self):
        folder = self.generate(6, 3, "--columns", 2)
        names = ("default", "crack", "paper", "hybrid", "flexible")
        stock = self.solve(folder, "--precond", "RILUK", "--solver", "Pseudoblock GMRES")
        self.assertEqual({path.stem for path in (ROOT / "xml-params").iterdir()},
                         {*names, "stratimikos", "stratimikos-tpetra", "stratimikos-muelu", "stratimikos-teko"})
        for name in names:
            with self.subTest(name):
                systems = self.solve(folder, "--precond", "RILUK", "--params", ROOT / f"xml-params/{name}.xml")
                self.assert_solved(folder, systems, 1e-6 if name == "paper" else 1e-8)
                self.assertLess(total(systems, "operator_applies"), total(stock, "operator_applies"))

    def test_the_automatic_precision_costs_less_than_a_cycle(self):
        # Single precision ends one cycle early to refine, and at worst that cycle is lost.
        for columns in (1, 5):
            with self.subTest(columns=columns):
                folder = self.generate(7, 3, "--columns", columns)
                full = self.solve(folder, "--precond", "RILUK", *settings(Basis_Precision="Full"))
                automatic = self.solve(folder, "--precond", "RILUK")
                self.assert_solved(folder, automatic, 1e-8)
                self.assertEqual(automatic[0]["basis_precision"], "Single")
                for ours, theirs in zip(automatic, full):
                    self.assertLess(ours["operator_applies"] - theirs["operator_applies"], ours["num_blocks"] * columns)

    def test_without_recycling_it_follows_stock_block_gmres(self):
        folder = self.generate(5, 1, "--columns", 3)
        common = [folder, *settings(Block_Size=3, Num_Blocks=10, Maximum_Iterations=25, Convergence_Tolerance=1e-12)]
        stock = self.solve(*common, "--solver", "Block GMRES", status=1)[0]
        ours = self.solve(*common, *settings(Num_Recycled_Blocks=0), status=1)[0]
        np.testing.assert_allclose(ours["residuals"], stock["residuals"], rtol=1e-6)

    def test_with_one_column_it_follows_stock_gcrodr(self):
        folder = self.generate(6, 4, "--columns", 1)
        common = [folder, "--precond", "RILUK", *settings(Num_Blocks=20, Num_Recycled_Blocks=8)]
        stock = self.solve(*common, "--solver", "GCRODR")
        ours = self.solve(*common, *settings(Basis_Type="Fused"))
        self.assertEqual(ours[0]["iterations"], stock[0]["iterations"])
        self.assertAlmostEqual(total(ours), total(stock), delta=0.04 * total(stock))

    def test_partial_convergence_saves_applies(self):
        common = [self.generate(7, 3), "--precond", "RILUK", *settings(Num_Blocks=30, Num_Recycled_Blocks=50)]
        full = self.solve(*common, *settings(Partial_Convergence="false"))
        narrowed = self.solve(*common)
        self.assertLessEqual(max(max(system["residuals"]) for system in narrowed), 1.001e-8)
        self.assertLess(total(narrowed, "operator_applies"), total(full, "operator_applies"))


@needs_shared
class Shared(ToolTest):
    def test_crack_takes_the_steps_of_stock_gcrodr(self):
        stock = total(self.solve(CRACK, "--solver", "GCRODR", *settings(
            Num_Blocks=40, Num_Recycled_Blocks=20, Convergence_Tolerance=1e-10, Maximum_Iterations=10000)))
        for backend in BACKENDS:
            for ranks in (1, 2):
                with self.subTest(backend=backend, ranks=ranks):
                    systems = self.solve(CRACK, *CRACK_XML, "--backend", backend, ranks=ranks)
                    self.assertAlmostEqual(total(systems), stock, delta=0.025 * stock)
        self.assert_solved(CRACK, systems, 1e-10)

    def test_checkpoint_loads_on_another_rank_count_and_back_end(self):
        def files(*numbers):
            return [*(CRACK / f"A_{i}.mtx.gz" for i in numbers), "--rhs", *(CRACK / f"b_{i}.mtx.gz" for i in numbers)]
        unbroken = self.solve(*files(400, 401, 402), *CRACK_XML)[2]["iterations"]
        self.solve(*files(400, 401), *CRACK_XML, "--save-space", "space")
        for backend, ranks in (("tpetra", 1), (BACKENDS[-1], 3)):
            resumed = self.solve(*files(402), *CRACK_XML, "--load-space", "space", "--backend", backend, ranks=ranks)
            self.assertAlmostEqual(resumed[0]["iterations"], unbroken, delta=2)

    def test_sherman5(self):
        self.run_tool("bgcrodr-perf", "study", "sherman5", SHARED / "matrices/sherman5.hb", "--block-sizes", "1,2,4,8",
                      "--csv", "s.csv")
        table = np.genfromtxt(self.folder / "s.csv", delimiter=",", names=True)
        # The steps of a dense model of the paper's algorithm, whose random columns are others.
        np.testing.assert_allclose(table["iterations"], [36, 25, 20, 16], atol=2)
        self.assertLessEqual(table["residual"].max(), 1e-8)

    def test_collection_files(self):
        for name, rows in (("orsirr1.hb", 1030), ("bcsstk14.hb", 1806), ("mhd1280b.cua", 1280)):
            system = self.solve(SHARED / "matrices" / name, "--precond", "RILUK")[0]
            self.assertEqual(system["rows"], rows)
            self.assertLessEqual(system["residuals"][0], 1.01e-8)

    def test_generator_matches_the_reference_script(self):
        folder = self.generate(4, 2)
        subprocess.run([sys.executable, "-B", SHARED / "double_glazing.py", "4", "2", self.folder / "r"], check=True)
        for name in ("A_1.mtx", "B_1.mtx"):
            self.assertLess(abs(scipy.io.mmread(folder / name) - scipy.io.mmread(self.folder / "r" / name)).max(),
                            1e-15)
