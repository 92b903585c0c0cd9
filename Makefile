# Needs Python 3.11 or later. uv installs the locked packages, from a small environment of its own.
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
VENV := .venv/$(BIN)
UV := .venv-uv/$(BIN)/uv
LOWEST := .venv-lowest
OTHER_DAGSTER := .venv-dagster

SYNC := $(UV) sync --frozen --system-certs --no-python-downloads --python .venv-uv/$(BIN)/python
PYTEST := pytest --numprocesses 2 --dist loadfile

.PHONY: setup demo test test-quick test-slow test-dagster test-lowest lint docs check-install bench lock

setup: .venv/.installed

$(UV):
	$(PYTHON) -m venv .venv-uv
	.venv-uv/$(BIN)/python -m pip install --quiet "uv>=0.13,<0.14"

.venv/.installed: pyproject.toml uv.lock | $(UV)
	$(SYNC) --all-extras
	touch $@

# No extras and no test tools; but any that are there already stay.
demo: | $(UV)
	$(SYNC) --no-dev --inexact --no-compile-bytecode
	$(VENV)/feedin demo --home demo-workspace

test: setup
	$(VENV)/python -m compileall -q feedin pipelines
	$(VENV)/$(PYTEST) -m "not slow"

test-slow: setup
	$(VENV)/$(PYTEST) -m slow

test-quick: setup
	$(VENV)/$(PYTEST) -m "quick and not slow"

# The lowest Dagster that pyproject.toml allows, and then the newest, each laid over the locked one.
test-dagster: setup
	set -e; for wanted in "dagster==1.13.0" "dagster<2"; do \
		rm -rf $(OTHER_DAGSTER); \
		$(UV) pip install --quiet --system-certs --python $(VENV)/python --target $(OTHER_DAGSTER) \
			--compile-bytecode "$$wanted"; \
		PYTHONPATH=$(CURDIR)/$(OTHER_DAGSTER) $(VENV)/dagster --version; \
		PYTHONPATH=$(CURDIR)/$(OTHER_DAGSTER) $(VENV)/$(PYTEST) -m "not slow or every_dagster" tests/pipelines; \
	done

# Two steps, so that the dependencies are at their floors while the test tools are current.
test-lowest: | $(UV)
	$(UV) venv --quiet --clear --no-python-downloads --python .venv-uv/$(BIN)/python $(LOWEST)
	$(UV) pip compile --quiet --system-certs --python $(LOWEST) --resolution lowest-direct \
		--all-extras --output-file $(LOWEST)/floors.txt pyproject.toml
	$(UV) pip install --system-certs --python $(LOWEST) \
		--requirements $(LOWEST)/floors.txt --group dev --editable .
	$(LOWEST)/$(BIN)/$(PYTEST)

lint: setup
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy
	$(VENV)/lint-imports --no-cache

docs: setup
	$(VENV)/mkdocs build

check-install: setup
	$(UV) build --quiet --wheel --clear --system-certs --no-python-downloads
	$(VENV)/python tests/check_install.py dist

bench: setup
	$(VENV)/python -m benchmarks

lock: | $(UV)
	$(UV) lock --system-certs
