#!/usr/bin/env bash
# Lints the report's scripts, then clicks through a report in Chromium and prints it.
#
# It needs npm, and `chromium` on the PATH or named by CHROMIUM. As root on Debian it installs that.
set -euo pipefail
cd "$(dirname "$0")/.."
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1
target=${CARGO_TARGET_DIR:-target}
tools=$target/ci/report

if [ -z "${CHROMIUM:-}" ] && ! command -v chromium >/dev/null; then
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "error: install Chromium, or set CHROMIUM to the path of a browser like it" >&2
        exit 1
    fi
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends chromium fonts-dejavu-core >/dev/null
fi

npm install --silent --no-package-lock --prefix "$tools" eslint@9 @eslint/js@9 globals@16
cp tests/report/eslint.config.mjs "$tools"
"$tools/node_modules/.bin/eslint" --config "$tools/eslint.config.mjs" crates/tailwater-output/assets/{budgets,currents,print,results,save,view}.js

python3 -m venv "$tools/venv"
"$tools/venv/bin/pip" install --quiet --no-compile playwright pypdfium2 pillow pytest
[ -x "$target/debug/tailwater" ] || cargo build --locked
TAILWATER=$(cd "$target" && pwd)/debug/tailwater "$tools/venv/bin/python" -m pytest --quiet -p no:cacheprovider tests/report
