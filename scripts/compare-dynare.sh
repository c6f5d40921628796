#!/bin/sh
# Runs our .mod files, unchanged, through Dynare (Debian's dynare package), and tests `solve` against what it gives.
# With UPDATE=1, its numbers also replace the stored ones.
set -eu
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp studies/models/*.mod tests/Reference/dynare/*.mod "$work"
bin/estpipe run studies/meirelles.toml --until calibrate --out "$work/run" >/dev/null 2>&1
cp "$work/run/calibrate/model.mod" "$work/calibrated.mod"
for model in "$work"/*.mod; do
    name=$(basename "$model" .mod)
    echo "Dynare: $name"
    (cd "$work" && octave --no-gui --quiet "$root/tests/Reference/peers/run_dynare.m" "$name" >log.txt 2>&1) || { cat "$work/log.txt"; exit 1; }
done
if [ "${UPDATE:-}" = 1 ]; then
    cp "$work"/*.csv "$work/calibrated.mod" tests/Reference/dynare
fi
ESTPIPE_DYNARE="$work" make test TEST_FLAGS="--filter Agrees_with_Dynare"
