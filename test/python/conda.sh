#!/bin/bash
# The tests that need PyAMG and scikit-fem, which Debian lacks:  conda.sh PYTHON
# An interpreter of the same version loads the module that is on PYTHONPATH.
set -euo pipefail
command -v micromamba > /dev/null || { echo "SKIPPED: there is no micromamba"; exit 77; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
version=$("$1" -c 'import sys; print("%d.%d" % sys.version_info[:2])')
micromamba create --yes --quiet --prefix "$work/conda" --channel conda-forge "python=$version" pyamg scikit-fem
cd "$(dirname "$0")"
"$work/conda/bin/python" -c 'import pyamg, skfem'
"$work/conda/bin/python" -m unittest -v
