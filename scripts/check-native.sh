#!/bin/sh
# Runs every command and bundled study with both builds, and requires the same bytes. Manifests name the build, so they differ.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
reference="$PWD/tests/Reference/estimation"

exercise() (
  estpipe="$PWD/$1"
  "$estpipe" init "$work/run" >/dev/null
  cd "$work/run"
  sed -i -E 's/draws( ?= ?)[0-9]{4,}/draws\1500/' studies/bcb*.toml # the same code, in less time
  "$estpipe" run studies studies/examples
  "$estpipe" estimate "$reference/closed.mod" --draws 500
  "$estpipe" run studies/meirelles.toml --set language=pt-BR --set sample=2002Q1:2012Q4 --out other
  "$estpipe" verify other
  "$estpipe" diff data/processed/meirelles other
  "$estpipe" explain other 'pi.h(-2)'
  "$estpipe" solve studies/models/bonomo_brito.mod
  for file in data/raw/ipca.csv ${ESTPIPE_CORPUS:+"$ESTPIPE_CORPUS"/*/*}; do
    "$estpipe" inspect "$file" 2>&1 || true
  done
  "$estpipe" run studies/meirelles.toml --set smaple=1 2>&1 || true
)

for build in portable native; do
  exercise "$([ $build = native ] && echo bin/native/estpipe || echo bin/estpipe)" >"$work/output.txt" 2>"$work/log.txt" || { cat "$work/log.txt"; exit 1; }
  mv "$work/output.txt" "$work/run"
  mv "$work/run" "$work/$build"
done
diff --recursive --exclude manifest.json --exclude .estpipe "$work/portable" "$work/native"
echo "The native build gives the same results."
