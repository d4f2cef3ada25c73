#!/usr/bin/env bash
# Lints the Python package, builds a wheel, and tests that in a new environment outside the checkout.
#
# The wheel has the dev profile, so after `cargo test --workspace` only the bindings are left to compile.
set -euo pipefail
cd "$(dirname "$0")/.."
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python3 -m venv "$scratch/tools"
tools=$scratch/tools/bin
"$tools/pip" install --quiet --no-compile maturin mypy numpy ruff types-tqdm
"$tools/ruff" check --no-cache python tests/report scripts/potential_dam_break.py
"$tools/ruff" format --no-cache --check python tests/report scripts/potential_dam_break.py
"$tools/mypy" --cache-dir "$scratch/mypy" python/tailwater scripts/potential_dam_break.py
"$tools/maturin" build --locked --quiet --profile dev --out "$scratch/wheels"

python3 -m venv "$scratch/user"
"$scratch/user/bin/pip" install --quiet --no-compile "$scratch"/wheels/*.whl pytest pytest-timeout scipy
cp -R python/tests "$scratch/tests"
cp -R python/examples tests/fixtures "$scratch/tests"
cd "$scratch/tests"
../user/bin/python -m pytest --quiet --timeout 300
