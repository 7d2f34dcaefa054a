"""Builds the Python package with CMake, on the target bgcrodr::core, without Trilinos and without MPI.

It needs CMake, a C++17 compiler, the headers of Highway and fast_float, LAPACKE and CBLAS. BGCRODR_LIBRARIES may
name other libraries for the last two, such as "openblas". CMAKE_ARGS is passed on to CMake.
"""
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

import pybind11
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def cmake_options(module: Path) -> list[str]:
    # The flags of the Release type come after those of the environment, so CXXFLAGS cannot turn optimization off.
    options = {"CMAKE_BUILD_TYPE": "Release", "BGCRODR_WITH_TRILINOS": "OFF", "BGCRODR_BUILD_PYTHON": "ON",
               "BGCRODR_PYTHON_INCLUDES": f"{sysconfig.get_path('include')};{pybind11.get_include()}",
               "BGCRODR_PYTHON_SUFFIX": "".join(module.suffixes), "CMAKE_LIBRARY_OUTPUT_DIRECTORY": str(module.parent)}
    if Path(sys.prefix, "conda-meta").is_dir():
        options["CMAKE_PREFIX_PATH"] = sys.prefix
    if "BGCRODR_LIBRARIES" in os.environ:
        libraries = ";".join(os.environ["BGCRODR_LIBRARIES"].split())
        options["BGCRODR_LAPACKE_LIBRARY"] = options["BGCRODR_CBLAS_LIBRARY"] = libraries
    return [f"-D{name}={value}" for name, value in options.items()] + shlex.split(os.environ.get("CMAKE_ARGS", ""))


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        module = Path(self.get_ext_fullpath(extension.name)).resolve()
        jobs = int(os.environ.get("BGCRODR_BUILD_JOBS", 0)) or os.cpu_count() or 1
        subprocess.run(["cmake", "-S", ROOT, "-B", self.build_temp, *cmake_options(module)], check=True)
        subprocess.run(["cmake", "--build", self.build_temp, "--parallel", str(jobs)], check=True)


# setuptools would else share build/ with CMake.
setup(version=re.findall(r"project\(bgcrodr VERSION ([\d.]+)", (ROOT / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("bgcrodr._core", [])], cmdclass={"build_ext": CMakeBuild},
      options={"build": {"build_base": "build-python"}})
