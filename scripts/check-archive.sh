#!/bin/sh
# Runs studies from the Linux archive, and requires that it load no .NET but its own.
set -eu
dist="$PWD/artifacts/dist"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
(cd "$dist" && sha256sum --check --quiet SHA256SUMS)
tar -xzf "$dist"/estpipe-*-linux-x64.tar.gz -C "$work" --strip-components 1
cd "$work"

estpipe() { env -i PATH=/nonexistent DOTNET_ROOT=/nonexistent LD_DEBUG=files LD_DEBUG_OUTPUT="$work/loaded" "$work/estpipe" "$@"; }

for study in "$@"; do
  estpipe init "$study" --study "$study"
  (cd "$study" && estpipe run && estpipe verify "data/processed/$study")
done
grep -q "$work/libcoreclr.so" loaded.*
if grep -h 'libhostfxr\|libcoreclr' loaded.* | grep -v "$work/"; then
  echo "The archive loaded another .NET." >&2
  exit 1
fi
echo "The Linux archive works."
