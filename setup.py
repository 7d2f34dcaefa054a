"""Builds the Python package from the solver's core, without Trilinos and without MPI.

It needs a C++17 compiler, Highway's headers, LAPACKE and CBLAS. BGCRODR_LIBRARIES may name other
libraries for the last two, such as "openblas".
"""
import os
import re
import sys
from pathlib import Path

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup

CORE = ("kernels", "basis", "config", "dense", "interface", "operators", "policy", "recycle", "solver", "support")
OPENMP = [] if sys.platform == "darwin" else ["-fopenmp"]

ParallelCompile("BGCRODR_BUILD_JOBS").install()
version = re.findall(r"project\(bgcrodr VERSION ([\d.]+)", Path("CMakeLists.txt").read_text())[0]
disabled = re.findall(r'"HWY_DISABLED_TARGETS=(.*)"', Path("src/bgcrodr/CMakeLists.txt").read_text())[0]
sources = [str(source) for folder in CORE for source in sorted(Path("src/bgcrodr", folder).glob("*.cpp"))]
core = Pybind11Extension(
    "bgcrodr._core", [*sources, "python/module.cpp"], cxx_std=17,
    depends=[str(header) for folder in ("src/bgcrodr", "python") for header in Path(folder).rglob("*.h*")],
    include_dirs=["src", "python/serial"],
    define_macros=[("HWY_IS_DEBUG_BUILD", "0"), ("HWY_DISABLED_TARGETS", disabled)],
    libraries=os.environ.get("BGCRODR_LIBRARIES", "lapacke blas dl").split(),
    extra_compile_args=OPENMP, extra_link_args=OPENMP)
# setuptools would else share build/ with CMake.
setup(version=version, ext_modules=[core], options={"build": {"build_base": "build-python"}})
