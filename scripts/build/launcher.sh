#!/bin/sh
# swamp: this header, then two gzipped tar archives, Deno and the program. Each is unpacked once into the user's cache.
# After that, a start uses shell builtins only. Names begin with _swamp so that they change no exported variable.
if [ -n "$XDG_CACHE_HOME" ]; then _swamp_cache=$XDG_CACHE_HOME/swamp
elif [ -n "$HOME" ]; then _swamp_cache=$HOME/.cache/swamp
else _swamp_cache=
fi

# An agent's hook runs after each of its commands. It has a small program of its own, and never fails or prints.
_swamp_entry=main.js
if [ "$1" = audit ] && [ "$2" = record ] && [ "$3" = --from-hook ]; then
  _swamp_entry=hook.js
  [ -n "$SWAMP_AUDIT_DEBUG" ] || exec >/dev/null 2>&1
  trap 'exit 0' EXIT
fi

_swamp_fail() {
  echo "error: $1" >&2
  exit 1
}

# Arguments: the folder, the archive's first byte in this file, its length.
_swamp_unpack() (
  PATH=$PATH:/usr/bin:/bin
  # One start does the work while the others wait. If it dies or stalls they do it themselves, which is just as safe.
  if ln -s $$ "$1.lock" 2>/dev/null; then
    trap 'rm -f "$1.lock"; rm -rf "$temporary"' EXIT
  else
    trap 'rm -rf "$temporary"' EXIT
    waited=0
    while [ ! -f "$1/ready" ] && [ $waited -lt 600 ] && kill -0 "$(readlink "$1.lock")" 2>/dev/null; do
      sleep 0.1
      waited=$((waited + 1))
    done
  fi
  temporary=
  trap 'exit 1' INT TERM HUP
  [ -f "$1/ready" ] && exit
  temporary=$(mktemp -d "$1.XXXXXX") || exit
  tail -c "+$2" "$_swamp_self" | head -c "$3" | gzip -dc >"$temporary/archive" || exit
  (cd "$temporary" && tar -xof archive && rm archive && : >ready) || exit
  sync "$temporary"/* 2>/dev/null
  # A folder only ever appears with "ready" in it, so one without has been damaged since.
  [ -d "$1" ] && [ ! -f "$1/ready" ] && rm -rf "$1"
  # If another start won after all, this moves ours into its folder, from where it is removed.
  mv "$temporary" "$1" 2>/dev/null
  rm -rf "${1:?}/${temporary##*/}"
  [ -f "$1/ready" ]
)

if [ -z "$_swamp_cache" ] || [ ! -x "$_swamp_cache/@RUNTIME@/deno" ] || [ ! -f "$_swamp_cache/@PROGRAM@/main.js" ]; then
  _swamp_self=$0
  [ -f "$_swamp_self" ] || _swamp_self=$(command -v "$0")
  if [ -z "$_swamp_cache" ] || ! (PATH=$PATH:/usr/bin:/bin && mkdir -p "$_swamp_cache") 2>/dev/null || [ ! -w "$_swamp_cache" ]; then
    _swamp_cache=${TMPDIR:-/tmp}/swamp-cache-$(PATH=$PATH:/usr/bin:/bin && id -u)
    _swamp_homeless=1
    (PATH=$PATH:/usr/bin:/bin && umask 077 && mkdir -p "$_swamp_cache") 2>/dev/null
    # Anyone may make a folder there, and what is in it gets run.
    [ -O "$_swamp_cache" ] && [ ! -L "$_swamp_cache" ] ||
      _swamp_fail "swamp has no folder of its own to unpack into. Set XDG_CACHE_HOME to one that you can write to."
  fi
  for _swamp_part in "@RUNTIME@ deno @RUNTIME_AT@ @RUNTIME_SIZE@" "@PROGRAM@ main.js @PROGRAM_AT@ @PROGRAM_SIZE@"; do
    (
      # shellcheck disable=SC2086
      set -- $_swamp_part
      [ -f "$_swamp_cache/$1/$2" ] && exit
      [ -f "$_swamp_cache/$1/ready" ] && [ ! -f "$_swamp_cache/$1/$2" ] && PATH=$PATH:/usr/bin:/bin rm -f "$_swamp_cache/$1/ready"
      _swamp_unpack "$_swamp_cache/$1" "$3" "$4" </dev/null
    ) || _swamp_fail "swamp cannot unpack itself into $_swamp_cache. Check the free space there, and that $0 is whole."
  done
  [ -x "$_swamp_cache/@RUNTIME@/deno" ] ||
    _swamp_fail "swamp may not run programs in $_swamp_cache. Set XDG_CACHE_HOME to a folder on a disk that allows it."
fi

# The program removes SWAMP_LAUNCHER_SET, and the variables that it names, before it starts anything.
export SWAMP_LAUNCHER_PATH="${SWAMP_LAUNCHER_PATH:-$0}" SWAMP_LAUNCHER_SET=SWAMP_LAUNCHER_PATH
[ -n "${DENO_NO_UPDATE_CHECK+set}" ] || export DENO_NO_UPDATE_CHECK=1 SWAMP_LAUNCHER_SET="$SWAMP_LAUNCHER_SET DENO_NO_UPDATE_CHECK"
# Where there is no Node, Deno would put a stand-in on the PATH of every command that we run.
[ -n "${DENO_DISABLE_NODE_SHIM+set}" ] || export DENO_DISABLE_NODE_SHIM=1 SWAMP_LAUNCHER_SET="$SWAMP_LAUNCHER_SET DENO_DISABLE_NODE_SHIM"
# These options are meant for the user's Node. The program puts them back for its children.
if [ -n "$NODE_OPTIONS" ]; then
  export SWAMP_LAUNCHER_NODE_OPTIONS="$NODE_OPTIONS" SWAMP_LAUNCHER_SET="$SWAMP_LAUNCHER_SET SWAMP_LAUNCHER_NODE_OPTIONS"
  unset NODE_OPTIONS
fi
# Deno does not start without a cache folder either.
[ -z "$_swamp_homeless" ] || [ -n "$DENO_DIR" ] || export DENO_DIR="$_swamp_cache/@RUNTIME@" SWAMP_LAUNCHER_SET="$SWAMP_LAUNCHER_SET DENO_DIR"
# Chunks load only when imported, and the young heap starts large enough that a short command hardly collects garbage.
# The heap then grows in small steps, which keeps a long run's memory near what it really holds.
exec "$_swamp_cache/@RUNTIME@/deno" run --allow-all --quiet --no-config --no-lock --node-modules-dir=none \
  --unstable-lazy-dynamic-imports --v8-flags=--min-semi-space-size=8,--max-semi-space-size=16,--heap-growing-percent=30 \
  "$_swamp_cache/@PROGRAM@/$_swamp_entry" "$@"
