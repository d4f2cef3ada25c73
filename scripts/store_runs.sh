#!/usr/bin/env bash
# Stores a run of each case in tests/fixtures/runs/cases/, for the tests to resume in every later release.
#
#   scripts/store_runs.sh [BINARY]
#
# Each goes to tests/fixtures/runs/v<version of its checkpoint>/. A run that is there already is left alone.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
runs=$repository/tests/fixtures/runs
tailwater=("$@")
[ $# -gt 0 ] || tailwater=(cargo run --quiet --manifest-path "$repository/Cargo.toml" --)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for case in "$runs"/cases/*.ron; do
    name=$(basename "$case" .ron)
    "${tailwater[@]}" "$case" --quiet --out "$scratch/$name"
    # A resumed run writes these anew.
    rm -f "$scratch/$name"/{.tailwater.lock,report.html,view.py}
    folder=$runs/v$(od -An -tu1 -j16 -N1 "$scratch/$name/checkpoint.bin" | tr -d ' ')
    if [ ! -e "$folder/$name" ]; then
        mkdir -p "$folder" && mv "$scratch/$name" "$folder/"
        echo "Stored $folder/$name"
    fi
done
