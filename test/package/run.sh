#!/bin/bash
# Uses the library from outside the checkout in each of the three ways:  run.sh BUILD_FOLDER
set -euo pipefail
build=$1
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir consumer
cp "$root/test/package/CMakeLists.txt" "$root"/examples/{tpetra.cpp,FivePoint.hpp} consumer

consume() {
    local folder=$1
    shift
    cmake -S consumer -B "$folder" "$@" > /dev/null
    cmake --build "$folder" --parallel 2
    "$folder/consumer"
}

use_prefix() {
    consume "$1.build" -DCMAKE_PREFIX_PATH="$work/$2"
    "$2/bin/bgcrodr" generate double-glazing --level 4 --systems 2 --out "$1.systems"
    "$2/bin/bgcrodr" solve "$1.systems" --params "$2/share/bgcrodr/xml-params/default.xml"
}

echo "== installed, then moved"
cmake --install "$build" --prefix "$work/first" > /dev/null
mv first moved
if grep -rlF -e "$root" -e "$work" --include='*.cmake' moved; then exit 1; fi
use_prefix moved moved

if command -v dpkg-deb > /dev/null; then
    echo "== Debian package"
    cpack --config "$build/CPackConfig.cmake" -B deb > /dev/null
    dpkg-deb --extract deb/bgcrodr_*.deb unpacked
    use_prefix unpacked unpacked/usr
fi

echo "== fetched: a shared library without Epetra, as C++20, by Clang where there is one"
mkdir source
cp -r "$root"/{CHANGELOG.md,CMakeLists.txt,LICENSE,README.md,cmake,docs,src,xml-params} source
git -C source init --quiet --initial-branch main
git -C source add .
git -C source -c user.name=test -c user.email=test@localhost commit --quiet --message source
consume fetched -DSOURCE="$work/source" -DBUILD_SHARED_LIBS=ON -DBGCRODR_WITH_EPETRA=OFF \
    -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG= -DCMAKE_CXX_STANDARD=20 -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_CXX_COMPILER="$(command -v clang++ || command -v c++)"
