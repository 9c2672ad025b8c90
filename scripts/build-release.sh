#!/bin/sh
# Builds a released commit, once, outside the checkout, and links the path given to its binaries and config.
set -eu
commit=$1
target=$2

cache=${SPANLEDGER_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/spanledger}
built=$cache/release-$commit
if [ ! -d "$built" ]; then
  if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "The upgrade test builds the released commit $commit, which this checkout lacks." >&2
    echo "In a shallow clone, run 'git fetch --unshallow'. In an unpacked archive, clone the repository instead." >&2
    exit 1
  fi
  echo "Building release $commit (once) into $built" >&2
  mkdir -p "$cache"
  work=$(mktemp -d "$cache/release.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  git archive "$commit" | tar -x -C "$work"
  make -C "$work" build
  cp "$work/config.example.yaml" "$work/bin/"
  mv "$work/bin" "$built"
fi

mkdir -p "$(dirname "$target")"
ln -sfn "$built" "$target"
