#!/bin/sh
# Runs our .mod files, unchanged, through Dynare (Debian's dynare package), and tests `solve` and `estimate`
# against what it gives. With UPDATE=1, its numbers also replace the stored ones.
set -eu
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp tests/Reference/dynare/*.mod "$work"
grep -l '^stoch_simul' studies/models/*.mod | while read -r model; do cp "$model" "$work"; done
bin/estpipe run studies/meirelles.toml --until calibrate --out "$work/run" >/dev/null 2>&1
cp "$work/run/calibrate/model.mod" "$work/calibrated.mod"
for model in "$work"/*.mod; do
    name=$(basename "$model" .mod)
    echo "Dynare: $name"
    (cd "$work" && octave --no-gui --quiet "$root/tests/Reference/peers/run_dynare.m" "$name" >log.txt 2>&1) || { cat "$work/log.txt"; exit 1; }
done
# A case includes a bundled model, so the copies keep their places.
mkdir -p "$work/tests/Reference"
cp -R studies tests/Reference/kalman "$work"
cp -R tests/Reference/estimation "$work/tests/Reference"
ln -s tests/Reference/estimation "$work/estimation"
for stored in "$work"/estimation/*.expected.csv; do
    name=$(basename "$stored" .expected.csv)
    echo "Dynare: estimation/$name"
    rm "$stored"
    (cd "$work/estimation" && octave --no-gui --quiet "$root/tests/Reference/peers/estimate_dynare.m" "$name" >log.txt 2>&1) || { cat "$work/estimation/log.txt"; exit 1; }
done
echo "Dynare: kalman"
(cd "$work/kalman" && octave --no-gui --quiet "$root/tests/Reference/peers/kalman_dynare.m" >log.txt 2>&1) || { cat "$work/kalman/log.txt"; exit 1; }
if [ "${UPDATE:-}" = 1 ]; then
    cp "$work/kalman/dynare.csv" tests/Reference/kalman
    cp "$work"/estimation/*.expected.csv tests/Reference/estimation
    cp "$work"/*.csv "$work/calibrated.mod" tests/Reference/dynare
fi
ESTPIPE_DYNARE="$work" make test TEST_FLAGS="--filter Agrees_with_Dynare"
