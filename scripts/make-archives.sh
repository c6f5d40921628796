#!/bin/sh
# Writes an archive for each system named, with .NET inside, and their checksums, to artifacts/dist.
set -eu
dist="$PWD/artifacts/dist"
version=$(sed -n 's|.*<Version>\(.*\)</Version>.*|\1|p' Directory.Build.props)
packages=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

field() { tr -d '\r\n' <"$2" | sed -n "s|.*<$1\( [^>]*\)\{0,1\}>\([^<]*\)</$1>.*|\2|p"; }

# Each library's holder and licence come from its own package, so a new one cannot be forgotten.
add_licences() {
  mkdir "$1/licences"
  cp LICENSE "$1/LICENSE.txt"
  cp data/raw/SOURCES.md "$1/licences/data.md"
  runtime=$(sed -n 's|.*"runtimepack\.\([^"]*/[^"]*\)".*|\1|p' "$1/estpipe.deps.json" | head -n 1 | tr '[:upper:]' '[:lower:]')
  cp "$packages/$runtime/LICENSE.TXT" "$1/licences/dotnet.txt"
  cp "$packages/$runtime/THIRD-PARTY-NOTICES.TXT" "$1/licences/dotnet-third-parties.txt"
  for package in $(sed -n 's|.*"path": "\([^"]*\)".*|\1|p' "$1/estpipe.deps.json"); do
    spec="$packages/$package/${package%/*}.nuspec"
    licence=$(field license "$spec")
    holder=$(field copyright "$spec")
    text="scripts/licences/${licence##* OR }.txt"
    [ -f "$text" ] || { echo "$package is under '$licence', and $text is missing." >&2; exit 1; }
    {
      printf '%s %s, under %s\nCopyright: %s\n\n' "$(field id "$spec")" "${package#*/}" "$licence" "${holder:-$(field authors "$spec")}"
      cat "$text"
      find "$packages/$package" -maxdepth 1 -iname '*notice*' -exec cat {} +
    } >"$1/licences/${package%/*}.txt"
  done
}

mkdir -p "$dist"
for system in "$@"; do
  name="estpipe-$version-$system"
  dotnet publish src/Cli -p:ArchiveFor="$system" --output "$stage/$name" --verbosity quiet
  add_licences "$stage/$name"
  cp docs/install.md "$stage/$name/README.md"
  rm -f "$stage/$name"/*.pdb "$dist"/estpipe-*-"$system".*
  case $system in
  win-*) (cd "$stage" && zip -qr "$dist/$name.zip" "$name") ;;
  *) tar -czf "$dist/$name.tar.gz" -C "$stage" "$name" ;;
  esac
  rm -r "${stage:?}/$name"
done

cd "$dist"
if command -v sha256sum >/dev/null; then sha256sum estpipe-*; else shasum -a 256 estpipe-*; fi >SHA256SUMS
cat SHA256SUMS
