#!/usr/bin/env bash
# Install QGIS if it is missing (Debian or Ubuntu), then make or update .venv beside it.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${QGIS_PYTHON:-/usr/bin/python3}

if ! "$python" -c 'import qgis.core, ensurepip' 2>/dev/null || ! command -v xvfb-run >/dev/null; then
    if ! command -v apt-get >/dev/null; then
        echo "Install QGIS and xvfb, and set QGIS_PYTHON to the Python that QGIS uses." >&2
        exit 1
    fi
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        qgis python3-qgis qgis-providers python3-numpy python3-venv xvfb xauth fonts-dejavu-core \
        poppler-utils
fi

[ -x .venv/bin/pip ] || "$python" -m venv --system-site-packages .venv
# QGIS's own modules are built against its numpy, so no other version may hide it.
numpy=$("$python" -c 'import numpy; print(numpy.__version__)')
case $numpy in  # too old for the libraries: take the first that is not, which keeps its ABI
    1.1?.* | 1.2[01].*) numpy='1.22.*' ;;
esac
.venv/bin/pip install --quiet --disable-pip-version-check "numpy==$numpy" --editable '.[dev]'
mkdir -p .venv/plugins
[ -L .venv/plugins/milkrun ] || ln -s ../.. .venv/plugins/milkrun
