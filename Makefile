# make run    open the dashboard; ARGS="--port 8600" passes options to gluefuse
# make quick  lint, types and the tests that are neither slow nor in a browser; ARGS goes to pytest
# make test   lint, types and every test; ARGS goes to pytest
# Each sets up .venv first. PYTHON=/path/to/python chooses the interpreter of a new one.

VENV := .venv
BIN := $(VENV)/bin
PYTHON ?= python3 python3.13 python3.12 python3.11 python3.14 python
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PIP := $(BIN)/python -m pip --disable-pip-version-check

.PHONY: run lint quick test

run: $(VENV)/.run-stamp
	$(BIN)/python -m fusion_core.cli $(ARGS)

lint: $(VENV)/.test-stamp
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

quick: lint
	$(BIN)/python -m pytest -m "not browser and not slow" -n logical --maxprocesses 4 --dist loadfile $(ARGS)

test: lint
	$(BIN)/python -m pytest $(ARGS)

$(BIN)/python:
	@for python in $(PYTHON); do \
		if "$$python" $(NEW_ENOUGH) 2>/dev/null; then \
			echo "Creating $(VENV) with $$python"; exec "$$python" -m venv $(VENV); \
		fi; \
	done; \
	echo "gluefuse needs Python 3.11 or later, and found none among: $(PYTHON)." >&2; \
	echo "Install one, or name it: make run PYTHON=/path/to/python" >&2; exit 1

$(VENV)/.run-stamp: requirements.txt pyproject.toml | $(BIN)/python
	@$(BIN)/python $(NEW_ENOUGH) || \
		{ echo "$(VENV) needs Python 3.11 or later. Move it away, and run make again." >&2; exit 1; }
	@$(PIP) --version >/dev/null 2>&1 || $(BIN)/python -m ensurepip || \
		{ echo "$(VENV) has no pip. On Debian or Ubuntu, install python3-venv and run make again." >&2; exit 1; }
	$(PIP) install -r requirements.txt
	$(PIP) install --no-deps --editable .
	@touch $@

$(VENV)/.test-stamp: requirements-dev.txt $(VENV)/.run-stamp
	$(PIP) install -r requirements-dev.txt
	@touch $@
