"""The parts of the core that depend on the processor or on the standard library, with other compilers."""
import os
import shutil
import subprocess

from support import ROOT, ToolTest

FLAGS = ["-std=c++17", f"-I{ROOT / 'src'}", "-idirafter", "/usr/include",
         *(f"-D{name}" for name in os.environ.get("BGCRODR_CORE_DEFINITIONS", "").split())]
READS_NUMBERS = """
#include <cmath>
#include "bgcrodr/support/Text.hpp"
using bgcrodr::detail::parseNumber;
int main() {
  return parseNumber("1.5D-3") == 1.5e-3 && parseNumber("-1e999") == -HUGE_VAL && !parseNumber("1 2") &&
         !parseNumber("") && !parseNumber("0x10") && bgcrodr::detail::formatNumber(0.1) == "0.1" ? 0 : 1;
}"""


class Portability(ToolTest):
    def succeeds(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr[:3000])

    def test_the_sparse_kernels_compile_for_arm64(self):
        if not shutil.which("aarch64-linux-gnu-g++"):
            self.skipTest("there is no cross compiler")
        self.succeeds("aarch64-linux-gnu-g++", *FLAGS, "-c", ROOT / "src/bgcrodr/kernels/Passes.cpp")

    def test_numbers_are_read_with_libcxx(self):
        compiler = ["clang++", "-stdlib=libc++"]
        if not shutil.which("clang++") or subprocess.run([*compiler, "-E", "-xc++", "-"], input=b"#include <cmath>",
                                                         capture_output=True).returncode:
            self.skipTest("there is no libc++")
        self.succeeds(*compiler, *FLAGS, self.write("main.cpp", READS_NUMBERS), ROOT / "src/bgcrodr/support/Text.cpp")
        self.succeeds("./a.out")
