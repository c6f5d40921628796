#!/bin/sh
# Builds the first release natively from this repository's history, once, and prints the program's path.
set -eu
folder=artifacts/first-release
if [ ! -x "$folder/bin/native/estpipe" ]; then
    mkdir -p "$folder"
    git archive --output "$folder/source.tar" 18f0b86
    tar -x -C "$folder" -f "$folder/source.tar"
    make -C "$folder" native >&2
fi
echo "$folder/bin/native/estpipe"
