# QGIS belongs to the system's Python, so .venv is made from it and sees its packages.
BIN := .venv/bin
READY := .venv/.ready
export QT_QPA_PLATFORM ?= offscreen

.PHONY: setup demo test lint zip install bench generated pictures clean

setup: $(READY)

$(READY): pyproject.toml scripts/setup.sh
	bash scripts/setup.sh
	touch $@

demo: $(READY)  ## plan the sample town through the plugin, into demo/
	rm -rf demo/sample
	$(BIN)/python scripts/demo.py demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadscope

lint: $(READY)
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	MYPYPATH=.venv/plugins $(BIN)/mypy -p milkrun

zip:  ## dist/milkrun-<version>.zip
	python3 scripts/package.py zip

install:  ## copy the plugin into a QGIS profile: make install PROFILE=name
	python3 scripts/package.py install $(PROFILE)

bench: $(READY)
	bash benchmarks/run.sh

generated: $(READY)  ## the models and docs/tools.md, after a tool has changed
	QT_HASH_SEED=0 $(BIN)/python scripts/make_models.py
	$(BIN)/python scripts/tool_reference.py

pictures: demo  ## the README's map and the tutorial's pictures, from a walk in the real desktop
	bash scripts/walk.sh build/walk
	$(BIN)/python scripts/pictures.py demo build/walk

clean:
	rm -rf build demo dist
