#!/bin/sh
# Compiles every bundled study's tables with pdflatex (Debian's texlive-latex-recommended), in both languages, and a
# study whose titles are full of LaTeX's special characters.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
compile() {
    for document in "$@"; do
        (cd "$(dirname "$document")" && pdflatex -interaction=nonstopmode -halt-on-error -output-directory "$work" tables.tex >"$work/log.txt") || { tail -20 "$work/log.txt"; exit 1; }
        echo "Compiled ${document#"$work"/}"
    done
}
bin/estpipe init "$work/copy" >/dev/null
sed -i -E 's/draws( ?= ?)[0-9]{4,}/draws\1500/' "$work"/copy/studies/bcb*.toml # the same tables, in less time
for language in en pt-BR; do
    bin/estpipe run "$work/copy/studies" --out "$work/runs" --set "language=$language" >/dev/null 2>&1
    compile "$work"/runs/*/report/tables.tex
done
title='<script> =1+1 50% & more_ \input{x} $a^b$ ~#[c]* λ 日本'
bin/estpipe run studies/meirelles.toml --out "$work/hostile" --set "title=$title" --set "equations.pi.title=$title" --set "labels.pi=$title" >/dev/null 2>&1
compile "$work/hostile/report/tables.tex"
