#!/bin/bash
# Makes a source archive, installs it with pip, offline, and tests it:  run.sh PYTHON [COMPILER_FLAG]
# The environment asks for no optimization and offers a broken mpi.h, and the build must heed neither.
set -euo pipefail
python=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/source" "$work/include"
cp -r "$root"/{CMakeLists.txt,LICENSE,MANIFEST.in,README.md,cmake,pyproject.toml,setup.py,python,src} "$work/source"
(cd "$work/source" && "$python" setup.py --quiet sdist --dist-dir "$work" 2> /dev/null)
echo '#error "the Python package needs no MPI"' > "$work/include/mpi.h"

# This notes the last -O of each compile, and then compiles without optimization, which takes far less time.
cat > "$work/launcher" << EOF
#!/bin/bash
printf '%s\n' "\$@" | grep -e '^-O' | tail -n 1 >> "$work/levels"
exec "\$@" -O0
EOF
chmod +x "$work/launcher"
CXXFLAGS="-O0 -I$work/include ${2:-}" CMAKE_ARGS="-DCMAKE_CXX_COMPILER_LAUNCHER=$work/launcher" \
    "$python" -m pip install --quiet --no-index --no-build-isolation --no-deps --no-cache-dir \
    --target "$work/site" "$work"/bgcrodr-*.tar.gz
[[ -s $work/levels ]]
if grep -v -e '^-O[23]$' "$work/levels"; then exit 1; fi
if ldd "$work"/site/bgcrodr/_core*.so | grep -E 'libmpi|trilinos'; then exit 1; fi
cd "$root/test/python"
PYTHONPATH=$work/site "$python" -m unittest -v
