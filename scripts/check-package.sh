#!/bin/sh
# Installs the packed tool outside the checkout, from the local package alone, and runs the main study with it.
set -eu
packages="$PWD/artifacts/package"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cat > nuget.config <<CONFIG
<configuration><packageSources><clear /><add key="local" value="$packages" /></packageSources></configuration>
CONFIG
NUGET_PACKAGES="$work/cache" dotnet tool install EstimationPipeline --tool-path tool --configfile nuget.config
tool/estpipe init x
cd x
../tool/estpipe run studies/meirelles.toml | tee output.txt
grep -q 'mean squared deviation *1\.4832' output.txt
test -s data/processed/meirelles/report/report.html
echo "The packed tool works."
