#!/usr/bin/env bash
# Usage: consume.sh BUILD_FOLDER [OPTION OF CMAKE...]
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Moved after the installation, so that no path of it is relied on.
cmake --install "$1" --prefix "$scratch/first" >/dev/null
mv "$scratch/first" "$scratch/prefix"
cp -r "$(dirname -- "${BASH_SOURCE[0]}")"/{consumer,gates} "$scratch"

cd "$scratch"
prefix/bin/kickbeam simulate prefix/share/kickbeam/examples/stepped_mesh.toml
cmake -S consumer -B build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix" "${@:2}"
cmake --build build
ctest --test-dir build --output-on-failure --no-tests=error

cp -r prefix/share/kickbeam/examples/own_law .
test "$(wc -l <own_law/main.cc)" -lt 80
cmake -S own_law -B own_law/build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix" "${@:2}"
cmake --build own_law/build
own_law/build/own_law own_law/wheel.toml
grep -F '[[absorber]]' results/report.case.toml

# must_fail TEXT [OPTION OF CTEST...]
must_fail() {
  if ctest --output-on-failure "${@:2}" >failure.txt 2>&1; then
    echo "ctest ${*:2} passed, but should have failed with: $1" >&2
    exit 1
  fi
  grep -F "$1" failure.txt
}

cmake build -DELEMENTS=1
must_fail 'strip.frequencies.refinement (Failed)' --test-dir build -R refinement

cp consumer/strip.toml gates
cmake -S gates -B several -G 'Ninja Multi-Config' -DPROGRAM="$scratch/prefix/bin/kickbeam" \
  -DGATE_MODULE="$scratch/prefix/lib/cmake/kickbeam/gate.cmake"
ctest --test-dir several -C Release -R refinement --no-tests=error
must_fail 'cannot run' --test-dir several -C Debug -L frequencies

cmake -S gates -B plain -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix"
ctest --test-dir plain -L frequencies --no-tests=error
test -f plain/strip/junit.xml
echo 'lenght = 2' >>gates/strip.toml
must_fail lenght --test-dir plain -L frequencies
must_fail lenght --test-dir plain -R refinement
test ! -e plain/strip/junit.xml
