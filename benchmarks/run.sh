#!/usr/bin/env bash
# Print every table of docs/benchmarks.md. It takes over an hour, and wants an idle machine.
# The peers get an environment of their own, from Python 3.12: PEER_PYTHON names another.
set -euo pipefail
cd "$(dirname "$0")/.."

[ -d ../shared/data ] || { echo "The benchmarks read their data from ../shared/data." >&2; exit 2; }
[ -d .venv-bench ] || "${PEER_PYTHON:-python3.12}" -m venv .venv-bench
.venv-bench/bin/pip install --quiet -r benchmarks/requirements.txt

bench() { echo; echo "\$ benchmarks/$*"; .venv/bin/python "benchmarks/$1" "${@:2}"; }

bench solvers.py ortec homberger1000 --seeds 3 --jobs 2 --plot docs/images/convergence.png
bench solvers.py solomon100 homberger200 cordeau_mdvrp cordeau_pvrp malta --jobs 2
bench ablation.py --seeds 3
bench roads.py --osrm-python .venv-bench/bin/python
bench jobs.py
bench waits.py
bench desk.py
bench papers.py ten-customers proofs swarm savings perishable malta --jobs 2 --seconds 5
bench papers.py solomon25 --every 3 --jobs 2
bench papers.py ants --jobs 2
bench papers.py urgency --every 2 --jobs 2 --seconds 3
