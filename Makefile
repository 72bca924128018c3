# Each target installs what it needs into .venv, with nothing but Python 3.11 or later.

PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal
COMPILE := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command "make pins"

.PHONY: run quick test lint wheel bench pins

run: .venv/installed
	$(BIN)/ssnd app $(ARGS)

# From an instance to the analysis of its result, with no browser, server or compiling.
quick: .venv/installed-dev
	$(PYTEST) $(addprefix tests/,instance scenarios bundling model solving/test_solve.py planning studies released test_layers.py) $(ARGS)

test: .venv/installed-dev
	$(PYTEST) $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: .venv/installed-dev
	$(BIN)/python -m build --wheel

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

# Brings the pins in line with pyproject.toml. `make pins ARGS=--upgrade` moves them to the newest releases.
pins: $(BIN)/python
	$(PIP) uv
	$(COMPILE) $(ARGS) --output-file requirements.txt
	$(COMPILE) $(ARGS) --output-file requirements-dev.txt --extra test --extra cluster --constraint requirements.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "ssnd needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing into .venv. The first time takes a minute or two."
	$(PIP) --requirement requirements.txt --editable .
	@$(BIN)/python -m compileall -q ssnd
	@$(BIN)/python -m ssnd.solving.annealing.precompile
	@touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(PIP) --requirement requirements-dev.txt
	@touch $@
