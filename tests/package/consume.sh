#!/usr/bin/env bash
# Usage: consume.sh BUILD_FOLDER [OPTION OF CMAKE...]
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Moved after the installation, so that no path of it is relied on.
cmake --install "$1" --prefix "$scratch/first" >/dev/null
mv "$scratch/first" "$scratch/prefix"
cp -r "$(dirname -- "${BASH_SOURCE[0]}")/consumer" "$scratch"

cd "$scratch"
prefix/bin/kickbeam simulate prefix/share/kickbeam/examples/stepped_mesh.toml
cmake -S consumer -B build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix" "${@:2}"
cmake --build build
ctest --test-dir build --output-on-failure --no-tests=error

# A failed check must fail its own test.
cmake build -DELEMENTS=1
if ctest --test-dir build --tests-regex refinement >failure.txt; then
  echo "The gate let a mesh of one element pass." >&2
  exit 1
fi
grep 'strip.frequencies.refinement (Failed)' failure.txt
