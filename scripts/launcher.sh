#!/bin/sh
# make installs this as bin/estpipe.
exec dotnet "$(dirname "$(readlink -f "$0")")/../artifacts/bin/Cli/release/estpipe.dll" "$@"
