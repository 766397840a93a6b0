#!/usr/bin/env bash
# Usage: debian.sh BUILD_FOLDER
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cmake --build "$1" --target kickbeam_site
cpack --config "$1/CPackConfig.cmake" -B . -D CPACK_DEBIAN_COMPRESSION_TYPE=gzip

# Only the project's owner can give a licence and an address.
lintian --fail-on error --suppress-tags no-copyright-file,malformed-contact ./*.deb

dpkg-deb --extract ./*.deb root
share=root/usr/share
root/usr/bin/kickbeam response $share/kickbeam/examples/cantilever.toml --from 2 --to 7 --model fem
PYTHONPATH=root/usr/lib/python3/dist-packages /usr/bin/python3 -B -c 'import kickbeam; kickbeam.modes(model="fem")'
LC_ALL=C.UTF-8 man --warnings --local-file $share/man/man1/kickbeam.1.gz 2>warnings | grep -F -e --baseline
test ! -s warnings
test -s $share/doc/kickbeam/site/docs/tutorials/shock.html
test -s $share/doc/kickbeam/site/reference/index.html
test -s $share/bash-completion/completions/kickbeam
test -s $share/zsh/vendor-completions/_kickbeam

# Each installed header has its reference page, and its line in the manual.
find root/usr/include -name '*.h' -printf '%P\n' | while read -r header; do
  grep -qrF "<title>kickbeam: $header File Reference" $share/doc/kickbeam/reference &&
    grep -qF "${header#kickbeam/}" $share/doc/kickbeam/docs/library.md && continue
  echo "$header is not documented" >&2
  exit 1
done
