# Each target sets up what it needs in .venv. To choose the Python: make run PYTHON=python3.12

PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
VENV := .venv
BIN := $(VENV)/bin
ESLINT := .ci/eslint
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test lint lint-js bench clean

run: $(VENV)/has-base
	$(BIN)/python server.py $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/has-test lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lint-js: $(ESLINT)/node_modules/.package-lock.json
	$(ESLINT)/node_modules/.bin/eslint --config $(ESLINT)/eslint.config.js --max-warnings 0 .

$(ESLINT)/node_modules/.package-lock.json: $(ESLINT)/package-lock.json
	cd $(ESLINT) && npm ci --silent --no-audit --no-fund

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf $(VENV) $(ESLINT)/node_modules build *.egg-info

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "adaptive-dw needs Python 3.11 or later: install it, or name it with PYTHON=..."; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

$(VENV)/has-base: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV). This happens once, and takes a minute or two."
	$(INSTALL) --editable .
	@touch $@

$(VENV)/has-%: $(VENV)/has-base
	$(INSTALL) --editable '.[$*]'
	@touch $@
