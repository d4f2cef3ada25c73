#!/usr/bin/env bash
# Checks that `cargo install` gives a working binary, both from a git URL and from the packaged crates.
#
# It installs the last commit into a temporary folder, and runs the sluice gate there. The two release
# builds share target/install/, so only the first compiles the dependencies.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$repository/target}/install
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "error: $*" >&2
    exit 1
}

# Does what a new user would with the binary that was installed under the folder $1.
run_sluice_gate() (
    mkdir "$1/work" && cd "$1/work"
    ../bin/tailwater new sluice_gate
    ../bin/tailwater sluice_gate.ron
    ../bin/tailwater report out/sluice_gate
    grep -q '"status": "finished"' out/sluice_gate/summary.json || fail "the run from $1 did not finish"
    for file in fields.pvd report.html view.py speed.png speed.gif; do
        [ -s "out/sluice_gate/$file" ] || fail "the run from $1 left no $file"
    done
)

# Cargo would take our crates from the last checkout that it built here for those of this one.
rm -rf "$CARGO_TARGET_DIR"/release/.fingerprint/tailwater-*

commit=$(git -C "$repository" rev-parse HEAD)
git clone --quiet --no-checkout "$repository" clone
git -C clone checkout --quiet -B installed "$commit"
cargo install --locked --root git --git "file://$scratch/clone" tailwater
run_sluice_gate git

rm -rf "$CARGO_TARGET_DIR/package"
cargo package --manifest-path clone/Cargo.toml --workspace --exclude tailwater-python --exclude tailwater-checked --no-verify
rm -rf clone
mkdir crates
patches=()
for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$archive" -C crates
    crate=$scratch/crates/$(basename "$archive" .crate)
    for file in README.md LICENSE-MIT LICENSE-APACHE; do
        [ -s "$crate/$file" ] || fail "$(basename "$archive") has no $file"
    done
    name=$(sed -n 's/^name = "\(.*\)"/\1/p' "$crate/Cargo.toml" | head -n 1)
    if [ "$name" = tailwater ]; then
        main=$crate
    else
        # The unpacked crate stands in for the registry's copy.
        patches+=(--config "patch.crates-io.$name.path='$crate'")
    fi
done
cargo install --root packaged --path "$main" "${patches[@]}"
run_sluice_gate packaged

cmp {git,packaged}/work/out/sluice_gate/history.csv
echo "Both installs run the sluice gate, with the same result."
