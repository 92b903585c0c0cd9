# Needs Python 3.11 or later. uv installs the locked packages, from a small environment of its own.
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
VENV := .venv/$(BIN)
UV := .venv-uv/$(BIN)/uv

.PHONY: setup demo test lint check-install bench lock

setup: .venv/.installed

$(UV):
	$(PYTHON) -m venv .venv-uv
	.venv-uv/$(BIN)/python -m pip install --quiet "uv>=0.13,<0.14"

.venv/.installed: pyproject.toml uv.lock | $(UV)
	$(UV) sync --frozen --all-extras --system-certs --no-python-downloads --python .venv-uv/$(BIN)/python
	touch $@

demo: setup
	$(VENV)/feedin demo --home demo-workspace

test: setup
	$(VENV)/pytest --numprocesses 2 --dist loadfile

lint: setup
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy
	$(VENV)/lint-imports --no-cache

check-install: setup
	$(UV) build --quiet --wheel --clear --system-certs --no-python-downloads
	$(VENV)/python tests/check_install.py dist

bench: setup
	$(VENV)/python -m benchmarks

lock: | $(UV)
	$(UV) lock --system-certs
