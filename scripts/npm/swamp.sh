#!/bin/sh
# `swamp` as npm installs it. Install scripts may be off, so the first start builds the executable.
_swamp_root=$(readlink -f "$0") || exit
_swamp_root=${_swamp_root%/scripts/npm/swamp.sh}

# In the package, npm removes it with that. In the cache, one that is older than the package is of an earlier install.
_swamp_built=$_swamp_root/dist/swamp
if [ ! -f "$_swamp_built" ] && [ ! -w "$_swamp_root" ]; then
  _swamp_built=${XDG_CACHE_HOME:-$HOME/.cache}/swamp/npm$_swamp_root/swamp
  # shellcheck disable=SC3013
  [ "$_swamp_built" -ot "$0" ] && rm -f "$_swamp_built"
fi

if [ ! -f "$_swamp_built" ]; then
  [ -t 2 ] && echo "Building swamp, which only its first start does…" >&2
  (
    # The binary itself: the wrapper in the package `deno` replaces its copy under another first start.
    cd "$_swamp_root" && deno=$(node -e 'const { platform, arch } = process;
      const name = "@deno/" + platform + "-" + arch + (platform === "linux" ? "-glibc" : "") + "/deno";
      console.log(require.resolve(name, { paths: [require.resolve("deno/package.json")] }))' 2>/dev/null) &&
      DENO_NO_UPDATE_CHECK=1 "$deno" run --allow-all --quiet --config deno.json scripts/npm/build.ts "$_swamp_built"
  ) </dev/null >&2 || {
    echo "error: swamp cannot build $_swamp_built. That needs its optional dependency deno, and the npm registry." >&2
    exit 1
  }
fi
SWAMP_LAUNCHER_PATH=$0 exec "$_swamp_built" "$@"
