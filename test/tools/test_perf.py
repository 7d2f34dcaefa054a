import csv
import json
import shutil
import subprocess
import sys
import unittest

from support import BACKENDS, BIN, ROOT, ToolTest

TINY = ("--rows", 300, "--bandwidths", 4, "--block-sizes", 3, "--dim-c", "0,5", "--repetitions", 2)
COUNTERS = ("l2_misses", "l3_misses", "l2_hit_ratio", "l3_hit_ratio", "bytes_read")


class PerfTest(ToolTest):
    def table(self, *words, **how):
        self.done = self.run_tool("bgcrodr-perf", *words, "--csv", "t.csv", **how)
        with open(self.folder / "t.csv", newline="") as file:
            return list(csv.DictReader(file))

    def assert_plots(self, name="t.csv"):
        shutil.rmtree(self.folder / "figures", ignore_errors=True)
        subprocess.run([sys.executable, ROOT / "perf/plot.py", name, "--out", "figures"], cwd=self.folder, check=True,
                       stdout=subprocess.DEVNULL)
        sizes = [path.stat().st_size for path in (self.folder / "figures").glob("*.png")]
        self.assertGreater(min(sizes), 5000)


class Kernels(PerfTest):
    def test_every_case_on_one_and_two_ranks(self):
        for ranks in (1, 2):
            rows = self.table("kernels", *TINY, "--fresh", "--json", "t.json", ranks=ranks)
            self.assertEqual(len(rows), (len(BACKENDS) + 1) * 3 * 2 * 2)
            self.assertEqual(len(json.loads((self.folder / "t.json").read_text())["rows"]), len(rows))
            for row in rows:
                least, median, most = (float(row[name + "_seconds"]) for name in ("min", "median", "max"))
                self.assertTrue(0 < least <= median <= most)
                self.assertEqual(row["ranks"], str(ranks))
                self.assertTrue(row["machine"] and row["blas_kernel"])
                if row["mode"] == "block":
                    self.assertLess(float(row["relative_difference"]), 1e-12)
                if row["counter_source"] == "none":
                    self.assertEqual([row[name] for name in COUNTERS], [""] * 5)
            self.assertLessEqual(self.done.stderr.count("no counters from perf_event"), 1)
        self.assertEqual(float(rows[0]["model_bytes"]), 12 * 1196 + 4 * 300 + 16 * 300)
        self.assert_plots()

    def test_resumes_after_an_interruption(self):
        name = self.write('=a,"b".mtx', "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 2 1\n")
        words = ("kernels", name, "--quick", "--dim-c", 0, "--counters", "none")
        first = self.table(*words)
        self.assertEqual(first[0]["matrix"], "'" + name)
        lines = (self.folder / "t.csv").read_text().splitlines(keepends=True)
        self.write("t.csv", "".join(lines[:5]) + lines[5][:20])
        second = self.table(*words)
        self.assertEqual((second[:4], len(second)), (first[:4], len(first)))
        self.assertNotEqual(second[4:], first[4:])

    def test_stored_tables_open(self):
        kernels, study = ("kernels", *TINY), ("study", "double-glazing", "--quick")
        for name, words in (("1-kernels", kernels), ("2-kernels", kernels), ("1-study", study)):
            stored = (ROOT / f"test/data/version{name}.csv").read_text()
            self.write("t.csv", stored)
            self.assert_plots()
            rows = self.table(*words)
            self.assertGreater(len(rows), len(stored.splitlines()))
            for old, new in zip(csv.DictReader(stored.splitlines()), rows):
                self.assertEqual(list(new.items())[:len(old)], list(old.items()))
                self.assertEqual(new.get("entries"), old.get("entries", "real" if words is kernels else None))

    def test_complex_matrix_runs_whole_and_as_its_real_part(self):
        entries = "".join(f"{i} {j} {i} {j / 3}\n" for i in range(1, 41) for j in (i, i % 40 + 1))
        name = self.write("c.mtx", "%%MatrixMarket matrix coordinate complex general\n40 40 80\n" + entries)
        for ranks in (1, 2):
            rows = self.table("kernels", name, "--block-sizes", 3, "--dim-c", "0,5", "--quick", "--fresh", ranks=ranks)
            self.assertEqual({(row["backend"], row["entries"]) for row in rows},
                             {("bgcrodr", "complex"), *((backend, "real part") for backend in ("bgcrodr", *BACKENDS))})
        self.assertEqual(float(rows[0]["model_bytes"]), 20 * 80 + 4 * 40 + 32 * 40)
        self.assert_plots()

    def test_v_cycle_is_an_operator(self):
        self.run_tool("bgcrodr", "generate", "double-glazing", "--level", 6, "--systems", 1, "--out", "g")
        rows = self.table("kernels", "g/A_0.mtx", "--v-cycle", "--block-sizes", 3, "--dim-c", "0,5", "--quick")
        self.assertEqual({(row["backend"], row["entries"], row["skipped"]) for row in rows},
                         {("bgcrodr", "V-cycle", ""), ("tpetra", "V-cycle", "")})
        for row in rows:
            self.assertGreater(float(row["min_seconds"]), 0)
            if row["mode"] == "block":
                self.assertLess(float(row["relative_difference"]), 1e-5)
        self.assert_plots()

    def test_leaves_a_foreign_file_alone(self):
        self.write("t.csv", "my,data\n1,2\n")
        self.assertEqual(self.table("kernels", *TINY, status=2), [{"my": "1", "data": "2"}])

    def test_skips_what_is_too_large(self):
        rows = self.table("kernels", "--rows", 2000000000, "--bandwidths", 50000, "--quick")
        self.assertTrue(all("memory" in row["skipped"] and not row["mean_seconds"] for row in rows))

    @unittest.skipUnless(shutil.which("valgrind"), "valgrind is absent")
    def test_simulated_misses_cover_the_measured_region_alone(self):
        rows = self.table("kernels", "--rows", 100000, "--bandwidths", 20, "--block-sizes", 4, "--dim-c", 0,
                          "--backends", "bgcrodr", "--counters", "valgrind")
        self.assertEqual(len(rows), 4)
        for row in rows:
            self.assertEqual((row["counter_source"], row["mean_seconds"]), ("valgrind (simulated)", ""))
            self.assertAlmostEqual(64 * float(row["l2_misses"]) / float(row["model_bytes"]), 1, delta=0.3)
        self.assert_plots()


class SelfCheck(PerfTest):
    @unittest.skipUnless(shutil.which("valgrind"), "valgrind is absent")
    def test_simulated_counts_are_right(self):
        rows = self.table("counters", "--counters", "valgrind", "--quick")
        self.assertEqual([row["verdict"] for row in rows], ["right"] * 8)
        large = next(row for row in rows[4:] if row["count"] == "bytes_read")
        self.assertAlmostEqual(float(large["counted"]) / float(large["buffer_bytes"]), 1, delta=0.01)

    def test_fails_without_counters(self):
        self.assertEqual(self.table("counters", "--counters", "none", status=1), [])


class Experiments(PerfTest):
    def test_studies_on_one_and_two_ranks(self):
        matrix = self.generate(4, 1) / "A_0.mtx"
        for words, count in ((["sherman5", matrix], 2), (["newton"], 12), (["double-glazing"], 12)):
            for ranks in (1, 2):
                with self.subTest(words[0], ranks=ranks):
                    rows = self.table("study", *words, "--quick", "--fresh", ranks=ranks)
                    self.assertEqual(len(rows), count)
                    self.assertTrue(all(float(row["residual"]) <= 1.01e-8 and int(row["iterations"]) > 0
                                        for row in rows))
            self.assert_plots()

    def test_benchmarks(self):
        for words, count in ((["solvers", "g8", "3d"], 6), (["defaults", "g7"], 7), (["strategies", "g7"], 13),
                             (["solvers", "time-stepping"], 3), (["short"], 9), (["thyra"], 3)):
            rows = self.table("bench", *words, "--quick")
            self.assertEqual([row["converged"] for row in rows], ["true"] * count)
        drawn = self.table("bench", "drawn", "--quick")
        for solver in ("Block GCRODR", "Pseudoblock GMRES"):
            self.assertEqual([row["converged"] for row in drawn if row["solver"] == solver], ["true"] * 8)
        self.assertEqual(sum(row["solver"].endswith(" Single") for row in drawn), 6)
        for solver in ("on advice", "hidden"):
            self.assertEqual([row["converged"] for row in drawn if row["solver"] == solver], ["true"])
        # On level 5 the second solve is so short that its rebuild and restarts make half of the reductions.
        scaling = self.table("bench", "scaling", "--quick", "--levels", 6, ranks=2)
        self.assertLess(float(scaling[0]["reductions_per_step"]), 2)
        self.assertEqual(len(self.table("bench", "reader", self.generate(3, 1) / "A_0.mtx")), 1)
        self.assertEqual(len(self.table("bench", "multigrid", "--quick")), 4 * 2)
        self.run_tool("bgcrodr", "generate", "mesh-elasticity", "--size", "8", "--systems", "1", "--out", "beam")
        cycles = self.table("bench", "multigrid", "beam", "--quick")
        self.assertEqual([row["problem"] for row in cycles[::2]], ["beam, Gauss-Seidel", "beam, Chebyshev"])
        self.assertEqual(len(self.table("bench", "basis", "--quick")), 4 * 8 * 3)
        self.assert_plots()

    def test_coupled_programs_converge_with_each_solver(self):
        if not (BIN / "example-coupled").exists():
            self.skipTest("this Trilinos lacks one of Stratimikos, MueLu, Teko and NOX")
        rows = self.table("bench", "coupled", "--quick", "--lists", ROOT / "xml-params")
        self.assertEqual(len(rows), 6 * 3)
        self.assertTrue(all(float(row["residual"]) <= 1.01e-8 and int(row["iterations"]) > 0 for row in rows), rows)

    def test_comparison_has_a_figure(self):
        self.run_tool("bgcrodr", "compare", self.generate(3, 2), "--json", "c.json")
        self.assert_plots("c.json")

    def test_residual_histories(self):
        self.solve((self.generate(3, 1) / "A_0.mtx").rename(self.folder / "$a_^$"))
        self.assert_plots("out.json")
