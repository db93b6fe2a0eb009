#!/usr/bin/env bash
# Check Milkrun with no QGIS, on the newest libraries: without_qgis.sh PYTHON [PYTEST ARGUMENTS]
# It installs the last commit from git and as a wheel, plans with each, and runs the QGIS-free tests.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$root" checkout
[ ! -d "$root/../shared" ] || ln -s "$root/../shared" shared
"$1" -m venv venv
PATH=$work/venv/bin:$PATH

plan_the_sample() {
    local town=checkout/resources/sample
    milkrun plan --roads $town/streets.gpkg --turns $town/turns.csv --customers $town/customers.csv \
        --depots $town/depots.csv --capacity 1400 --seconds 2 --out plan.gpkg
    milkrun sheets plan.gpkg --out sheets
}

pip install --quiet "git+file://$root" build hypothesis pytest
python -c 'import numpy, pandas, sys; print(sys.version, numpy.__version__, pandas.__version__)'
plan_the_sample

python -m build --outdir dist checkout >/dev/null
pip install --quiet --force-reinstall --no-deps dist/*.whl
plan_the_sample

pytest --quiet --rootdir checkout --ignore checkout/tests/plugin checkout/tests "${@:2}"
