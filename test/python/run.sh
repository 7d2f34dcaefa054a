#!/bin/bash
# Installs the Python package with pip, offline, and tests it:  run.sh PYTHON [COMPILER_FLAG]
# It is built without optimization, which takes far less time.
set -euo pipefail
python=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/source"
cp -r "$root"/{CMakeLists.txt,LICENSE,README.md,pyproject.toml,setup.py,python,src} "$work/source"
flags="-O0 -g0 -Wextra ${2:-}"
CFLAGS=$flags CXXFLAGS=$flags "$python" -m pip install --quiet --no-index --no-build-isolation --no-deps --no-cache-dir \
    --target "$work/site" "$work/source"
if ldd "$work"/site/bgcrodr/_core*.so | grep -E 'libmpi|trilinos'; then exit 1; fi
cd "$root/test/python"
PYTHONPATH=$work/site "$python" -m unittest -v
