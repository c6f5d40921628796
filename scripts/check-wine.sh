#!/bin/sh
# Runs the Windows archive under Wine, in a path with spaces and accents, and has the Linux archive verify its run.
set -eu
dist="$PWD/artifacts/dist"
work=$(mktemp -d)
export WINEPREFIX="$work/wine" WINEDEBUG=-all LC_ALL=C.UTF-8
trap 'wineserver --kill || true; rm -rf "$work"' EXIT
cd "$work"
unzip -q "$dist"/estpipe-*-win-x64.zip
mv estpipe-*-win-x64 "Programas de análise"
mkdir linux
tar -xzf "$dist"/estpipe-*-linux-x64.tar.gz -C linux --strip-components 1
wineboot --init 2>/dev/null

program="$work/Programas de análise/estpipe.exe"
windows() { wine "$program" "$@" </dev/null; }

expect() { grep -q "$1" "$2" || { echo "Expected '$1' in:"; cat "$2"; exit 1; }; }

# Runs estpipe while a Windows script has the file open, so that it cannot be replaced.
while_open() {
  file=$1
  shift
  printf '"%%PROGRAM%%" %s >output.txt 2>&1\r\n' "$*" >command.cmd
  cat >hold.vbs <<'SCRIPT'
Set held = CreateObject("Scripting.FileSystemObject").OpenTextFile(WScript.Arguments(0), 8)
CreateObject("WScript.Shell").Run "cmd /c command.cmd", 0, True
SCRIPT
  PROGRAM="Z:$(echo "$program" | tr / '\\')" wine cscript hold.vbs "$file" </dev/null
}

await() {
  for _ in $(seq 120); do "$@" && return; sleep 0.5; done
  echo "Gave up waiting for: $*" >&2
  exit 1
}

windows init "Área de trabalho/inflação"
cd "Área de trabalho/inflação"
run=data/processed/meirelles

echo "The main study, with memory collected often"
DOTNET_GCgen0size=400000 windows run studies/meirelles.toml >output.txt
expect 'mean squared deviation *1\.4832' output.txt
expect 'Área de trabalho.inflação' output.txt
"$work/linux/estpipe" verify $run

echo "The lock"
windows run studies/meirelles.toml --set bootstrap.draws=100000 --threads 1 >long.txt 2>&1 &
await grep -q 'bootstrap: running' long.txt
windows run studies/meirelles.toml >output.txt 2>&1 || true
expect 'in use by another run' output.txt
wineserver --kill
wait

echo "A result that is open in another program"
while_open $run/report/tables.xlsx run studies/meirelles.toml --set sample=2002Q1:2012Q4
expect 'tables.xlsx cannot be replaced' output.txt
windows verify $run
windows run studies/meirelles.toml --set sample=2002Q1:2012Q4 >output.txt 2>&1
expect 'report: kept from an unfinished run' output.txt
"$work/linux/estpipe" verify $run
echo "The Windows archive works under Wine."
