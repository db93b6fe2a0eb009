#!/usr/bin/env bash
# Walk from an empty QGIS profile to a plan, in the real desktop: walk.sh FOLDER
# It downloads the libraries, unless PYTHONPATH already holds them. Pictures go to FOLDER.
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p "$1"
profile=$(mktemp -d)
trap 'rm -rf "$profile"' EXIT
MILKRUN_WALK=$(realpath "$1")
MILKRUN_ZIP=$(python3 scripts/package.py zip "$profile")
export MILKRUN_WALK MILKRUN_ZIP QT_QPA_PLATFORM=xcb
PATH=$(dirname "$(command -v qgis)"):$PATH  # QGIS takes the first Python on the path for its own
xvfb-run -a -s '-screen 0 1400x1000x24' \
    qgis --nologo --noversioncheck --profiles-path "$profile" --code scripts/desktop_walk.py
