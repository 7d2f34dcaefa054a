"""No output costs a file, and no interruption costs a finished result."""
import csv
import json
import os
import shutil
import signal
import subprocess

from support import BIN, ToolTest


class OutputTest(ToolTest):
    def files(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def assert_refused(self, cause, *words, **how):
        before = self.files()
        self.assertRegex(self.run_tool(*words, status=2, **how).stderr, cause)
        self.assertEqual(self.files(), before)


class Replacing(OutputTest):
    def test_an_output_replaces_no_input_and_no_file_of_another_kind(self):
        self.generate(2, 2)
        os.symlink("g/B_1.mtx", self.folder / "link")
        self.write("column", "1\n")
        for cause, *words in (("no JSON", "solve", "--json", "g/A_0.mtx", "g/A_1.mtx"),
                              ("no JSON", "compare", "--json", "column", "g"),
                              ("this input", "solve", "g", "--json", "link"),
                              ("this input", "solve", "g/A_0.mtx", "--save-space", "./g/../g/A_0.mtx"),
                              ("no recycle space", "solve", "g/A_0.mtx", "--save-space", "g/A_1.mtx"),
                              ("another output", "solve", "g", "--json", "new", "--save-space", "new")):
            with self.subTest(words):
                self.assert_refused(cause, "bgcrodr", *words, ranks=2 if "link" in words else 1)
        for cause, *words in (("no JSON", "kernels", "--json", "g/A_0.mtx", "g/A_1.mtx"),
                              ("no table", "kernels", "--fresh", "--csv", "g/A_0.mtx", "g/A_1.mtx"),
                              ("this input", "bench", "reader", "g/A_0.mtx", "--csv", "g/A_0.mtx")):
            with self.subTest(words):
                self.assert_refused(cause, "bgcrodr-perf", *words)

    def test_an_output_replaces_its_own_kind(self):
        self.generate(4, 2)
        self.write("space", "")
        self.solve("g", "--save-space", "space")
        self.assertGreater(self.solve("g", "--load-space", "space", "--save-space", "space")[0]["inherited_vectors"], 0)

    def test_the_solutions_in_a_folder_are_those_of_one_run(self):
        self.solve(self.generate(2, 3))
        self.solve("g/A_2.mtx")
        self.assertEqual(os.listdir(self.folder / "x"), ["x_0.mtx"])
        self.assert_refused("this input", "bgcrodr", "solve", "g/A_0.mtx", "--x0", "x/x_0.mtx", "--out", "x")
        shutil.copy(self.folder / "g/B_0.mtx", self.folder / "x/x_5.mtx")
        self.assert_refused("x_5.mtx: .*no solution of bgcrodr", "bgcrodr", "solve", "g", "--out", "x")

    def test_generate_replaces_nothing_and_mixes_with_nothing(self):
        def generate(problem="double-glazing", size=("--level", 2), systems=2):
            return "bgcrodr", "generate", problem, *size, "--systems", systems, "--out", "g"

        self.run_tool(*generate())
        self.run_tool("bgcrodr", "solve", "g", "--out", "g")
        before = self.files()
        self.run_tool(*generate())
        self.assertEqual(self.files(), before)
        for words in (generate(size=("--level", 3)), generate("random-media", ("--size", 3)), generate(systems=1)):
            self.assert_refused("another sequence", *words)
        for name in ("X_1.mtx", "null_space.mtx", "x_2.mtx", "A_0.npz"):
            self.write(f"g/{name}", "1\n")
            self.assert_refused(f"{name}: .*another sequence", *generate())
            (self.folder / "g" / name).unlink()
        for name in ("A_0.mtx", "x_0.mtx"):
            (self.folder / "g" / name).unlink()
        self.assert_refused("B_0.mtx: .*another sequence", *generate(size=("--level", 3)))

    def test_a_full_standard_output_is_an_error(self):
        for words in (["bgcrodr", "solve", self.generate(2, 1)], ["bgcrodr-perf", "bench", "reader", "g/A_0.mtx"]):
            with open("/dev/full", "w") as full:
                done = subprocess.run([BIN / words[0], *words[1:]], cwd=self.folder, stdout=full,
                                      stderr=subprocess.PIPE, text=True)
            self.assertEqual(done.returncode, 2)
            self.assertIn("cannot write to the standard output", done.stderr)

    def test_a_stream_gets_one_record(self):
        text = self.run_tool("bgcrodr", "solve", self.generate(2, 3), "--json", "/dev/stderr").stderr
        self.assertTrue(json.loads(text)["complete"])

    def test_the_build_installs(self):
        subprocess.run(["cmake", "--install", BIN.parent, "--prefix", self.folder / "p"], check=True,
                       stdout=subprocess.DEVNULL)
        self.run_tool(self.folder / "p/bin/bgcrodr", "solve", self.generate(2, 1))


class Signals(OutputTest):
    def interrupt(self, how, lines, tool, *words):
        """Signals the tool after so many lines of output. Returns all its lines."""
        with subprocess.Popen([BIN / tool, *words], cwd=self.folder, stdout=subprocess.PIPE, text=True,
                              preexec_fn=lambda: signal.signal(how, signal.SIG_DFL)) as process:
            seen = [process.stdout.readline() for _ in range(lines)]
            process.send_signal(how)
            seen += process.stdout.readlines()
        self.assertEqual(process.returncode, -how)
        self.assertEqual(list(self.folder.rglob("*.tmp")), [])
        return seen

    def test_finished_systems_keep_their_lines_records_solutions_and_space(self):
        self.generate(4, 1)
        for how in (signal.SIGTERM, signal.SIGINT):
            lines = self.interrupt(how, 6, "bgcrodr", "solve", *["g"] * 3000, "--json", "out.json", "--out", "x",
                                   "--save-space", "space")
            record = json.loads((self.folder / "out.json").read_text())
            self.assertFalse(record["complete"])
            self.assertEqual([len(record["systems"]), len(os.listdir(self.folder / "x"))], [len(lines) - 1] * 2)
            self.assertGreater(self.solve("g", "--load-space", "space")[0]["guess_vectors"], 0)
            (self.folder / "space").unlink()

    def test_a_race_keeps_the_systems_before_a_bad_file(self):
        self.generate(3, 2)
        self.run_tool("bgcrodr", "compare", "g/A_0.mtx", self.write("bad", "?"), "--json", "race.json", status=2)
        record = json.loads((self.folder / "race.json").read_text())
        self.assertEqual((record["complete"], len(record["solvers"][0]["systems"])), (False, 1))

    def test_the_harness_keeps_its_rows(self):
        self.generate(2, 1)
        lines = self.interrupt(signal.SIGTERM, 20, "bgcrodr-perf", "bench", "reader", *["g/A_0.mtx"] * 20000,
                               "--csv", "t.csv")
        with open(self.folder / "t.csv") as table:
            self.assertGreaterEqual(len(list(csv.DictReader(table))), len(lines) - 1)
