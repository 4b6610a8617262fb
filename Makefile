PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test test-fast lint check-install benchmarks docs serve-docs reference pictures

run: $(VENV)/.app
	$(BIN)/bnviz app

test: $(VENV)/.dev
	$(BIN)/python -m bnviz.algorithms.warm_up
	$(BIN)/pytest -q -n 2 --dist worksteal

test-fast: $(VENV)/.dev
	$(BIN)/python -m bnviz.algorithms.warm_up
	$(BIN)/pytest -q -n 2 --ignore tests/browser -m "not slow"

lint: $(VENV)/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	node_modules/.bin/biome ci --error-on-warnings
	node_modules/.bin/tsc --checkJs

check-install: $(VENV)/.dev
	$(BIN)/pytest -q tests/installation/check_install.py

benchmarks: $(VENV)/.benchmarks
	$(BIN)/python -m benchmarks

docs: $(VENV)/.docs
	$(BIN)/mkdocs build

serve-docs: $(VENV)/.docs
	$(BIN)/mkdocs serve

reference: $(VENV)/.docs
	$(BIN)/python -m tools.reference

pictures: $(VENV)/.dev
	$(BIN)/python -m tools.pictures

node_modules/.installed: package.json
	npm install --no-package-lock --no-audit --no-fund --silent
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'bnviz needs Python 3.11 or later: make PYTHON=python3.11 ...')"
	$(PYTHON) -m venv $(VENV)

# Byte-compiling every dependency takes longer than installing it.
$(VENV)/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -r requirements.txt
	@touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --prefer-binary -e ".[$*]"
	@touch $@
