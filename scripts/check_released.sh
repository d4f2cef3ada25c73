#!/usr/bin/env bash
# Checks that code written against a release still compiles: its examples, benches and outside tests, taken
# from git history, against the crates in this working tree. Nothing is run, since results may have improved.
#
#   scripts/check_released.sh [COMMIT]
set -euo pipefail
released=${1:-a21497b}
cd "$(dirname "$0")/.."

if ! git cat-file -e "$released^{commit}" 2>/dev/null; then
    echo "error: the released commit $released is not in this copy's git history." >&2
    echo "If it is a shallow clone, run: git fetch --unshallow" >&2
    exit 2
fi

export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}
tree=$CARGO_TARGET_DIR/released/tree
rm -rf "$tree" && mkdir -p "$tree"

# Today's crates, then the release's users of them, with the cases and pages that those include.
cp -R Cargo.toml Cargo.lock README.md crates cases python "$tree"
rm -rf "$tree"/crates/*/{tests,examples,benches}
git archive "$released" examples tests benches cases docs 'crates/*/tests/*' | tar -xmf - -C "$tree" || exit 1

# The copy shares the dependencies that clippy has checked. It gets a version of its own, or else cargo would
# mistake its crates for the originals.
sed 's/^\(version = "[^"]*\)"/\1+copy"/' Cargo.toml >"$tree/Cargo.toml"
cargo update --quiet --manifest-path "$tree/Cargo.toml" --workspace
cargo check --locked --manifest-path "$tree/Cargo.toml" --workspace --exclude tailwater-checked --examples --test '*' --bench '*'
echo "The examples, benches and outside tests of $released compile against today's crates."
