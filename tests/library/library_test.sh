#!/bin/bash
# Installs the library, and builds and runs the example against it with CMake and with pkg-config.
set -euo pipefail

build=$1 libdir=$2 compiler=$3 flag=${4:-}
example=$(dirname "$0")/example
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cmake --install "$build" --prefix "$scratch/prefix" --component library

cmake -S "$example" -B "$scratch/build" -DCMAKE_PREFIX_PATH="$scratch/prefix" \
  -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_CXX_FLAGS="$flag"
cmake --build "$scratch/build"

# Every installed header goes in too, to show that none needs one that is not installed.
read -ra options < <(PKG_CONFIG_PATH=$scratch/prefix/$libdir/pkgconfig pkg-config --cflags --libs steinerfs)
for header in "$scratch"/prefix/include/steinerfs/*/*.h; do options+=(-include "$header"); done
"$compiler" -std=c++20 ${flag:+"$flag"} "$example/example.cc" "${options[@]}" -o "$scratch/example"

for program in "$scratch/build/example" "$scratch/example"; do
  "$program" | grep -Fx 'rebuilt 4 symbols by reading 8, in a stripe that holds 23'
done
