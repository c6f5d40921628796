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

windows() { wine "$work/Programas de análise/estpipe.exe" "$@" </dev/null; }

fails() {
  expected=$1 message=$2 code=0
  shift 2
  windows "$@" >failure.txt 2>&1 || code=$?
  [ $code = "$expected" ] && grep -q "$message" failure.txt || { echo "Expected '$message', got exit code $code:"; cat failure.txt; exit 1; }
}

# Keeps a file open, as another Windows program would, until `release`.
hold() {
  mkfifo "$work/keys"
  wine cmd /c "(echo.>held.txt & set /p key=) 2>>$1" <"$work/keys" &
  holder=$!
  exec 3>"$work/keys"
  await test -e held.txt
}

release() {
  echo >&3
  exec 3>&-
  wait $holder || true
  rm held.txt "$work/keys"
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
grep -q 'mean squared deviation *1\.4832' output.txt
"$work/linux/estpipe" verify $run

echo "The lock"
windows run studies/meirelles.toml --set bootstrap.draws=100000 --threads 1 >long.txt 2>&1 &
await grep -q 'bootstrap: running' long.txt
fails 2 'in use by another run' run studies/meirelles.toml
wineserver --kill
wait

echo "A result that is open in another program"
hold 'data\processed\meirelles\report\tables.xlsx'
fails 1 'tables.xlsx cannot be replaced' run studies/meirelles.toml --set sample=2002Q1:2012Q4
windows verify $run
release
windows run studies/meirelles.toml --set sample=2002Q1:2012Q4 >output.txt 2>&1
grep -q 'report: kept from an unfinished run' output.txt
"$work/linux/estpipe" verify $run
echo "The Windows archive works under Wine."
