#!/bin/sh
# Lints every F# project, two at a time, and prints only what is wrong.
set -eu
printf '%s\n' src/*/*.fsproj | xargs -P 2 -I {} sh -c \
    'log=$(dotnet dotnet-fsharplint lint --lint-config fsharplint.json {} 2>&1) || { echo "$log" | grep -v "Finished: 0 warnings"; exit 1; }'
