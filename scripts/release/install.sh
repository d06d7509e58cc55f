#!/bin/sh
# Installs swamp into $SWAMP_INSTALL_DIR, by default ~/.local/bin. It needs no root.
# Nothing runs before the last line, so a download of this script that is cut short does nothing.
set -eu

fail() {
  echo "error: $1" >&2
  exit 1
}

fetch() {
  if command -v curl >/dev/null; then curl -fsSL -o "$work/$1" "$url/$1"; else wget -qO "$work/$1" "$url/$1"; fi ||
    fail "Cannot download $url/$1. Check the network and the address."
}

main() {
  url=@URL@
  url=${SWAMP_RELEASE_URL:-$url}
  url=${url%/}
  [ -n "$url" ] || fail "Set SWAMP_RELEASE_URL to the address that this script came from."
  [ -n "${SWAMP_INSTALL_DIR:-${HOME:-}}" ] || fail "There is no HOME. Set SWAMP_INSTALL_DIR to a folder of yours."
  folder=${SWAMP_INSTALL_DIR:-$HOME/.local/bin}
  [ ! -d "$folder/swamp" ] || fail "$folder/swamp is a folder. Move it, or set SWAMP_INSTALL_DIR."
  platform=$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m | sed 's/arm64/aarch64/; s/amd64/x86_64/')
  name=swamp-$platform

  # On the same file system, so that the last step is a rename.
  { mkdir -p "$folder" && work=$(mktemp -d "$folder/.swamp.XXXXXX"); } ||
    fail "Cannot write to $folder. Set SWAMP_INSTALL_DIR to a folder of yours."
  trap 'rm -rf "$work"' EXIT
  trap 'exit 1' INT TERM HUP

  fetch SHA256SUMS
  expected=$(awk -v name="$name" '$2 == name { print $1 }' "$work/SHA256SUMS")
  [ -n "$expected" ] || fail "The release at $url has no executable for $platform."
  echo "Downloading $url/$name"
  fetch "$name"
  actual=$(if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi <"$work/$name")
  [ "${actual%% *}" = "$expected" ] ||
    fail "The checksum of $name is ${actual%% *}, but should be $expected. Nothing was installed."
  chmod 755 "$work/$name"
  version=$("$work/$name" version </dev/null) ||
    fail "$name does not start here; on Linux it needs glibc. Nothing was installed."
  mv -f "$work/$name" "$folder/swamp"

  echo "Installed $version as $folder/swamp"
  case ":$PATH:" in
    *":$folder:"*) ;;
    *) echo "Add $folder to your PATH." ;;
  esac
  echo "To update it: SWAMP_RELEASE_URL=$url swamp update"
}

main
