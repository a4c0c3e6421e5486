PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/python -m pip install --disable-pip-version-check

.PHONY: install install-dev chainladder demo test lint bench

# Each stamp records that .venv holds what its requirements file pins.
install: .venv/requirements.stamp
install-dev: .venv/requirements-dev.stamp

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "MLR Portal needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

.venv/%.stamp: %.txt | $(BIN)/python
	$(INSTALL) --quiet -r $<
	@touch $@

# The peer of the reserve calculator is heavy, so it has an environment of its own.
chainladder: .venv/chainladder/stamp

.venv/chainladder/stamp: requirements-chainladder.txt | $(BIN)/python
	$(PYTHON) -m venv .venv/chainladder
	$(subst .venv/,.venv/chainladder/,$(INSTALL)) --quiet -r $<
	@touch $@

demo: install
	$(BIN)/python manage.py demo $(if $(PORT),--port $(PORT))

test: install-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: install-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	MLR_DATA_DIR="$$(mktemp -d)" $(BIN)/python manage.py makemigrations --check --dry-run

# All of benchmarks/, or those in NAME: make bench NAME="saving pdf"
bench: install-dev chainladder
	$(BIN)/python -m benchmarks $(NAME)
