PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := build/oldest

.PHONY: demo test test-oldest lint docs benchmarks

demo: $(VENV)/.package
	$(BIN)/mssig joint data/plant.toml
	$(BIN)/mssig report data/plant.toml --out build/demo

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto

# The examples are left out, since each version of xarray and numpy prints in its own way.
test-oldest: $(OLDEST)/.ready
	$(OLDEST)/bin/pytest -q -n auto $(or $(TESTS),tests --ignore tests/test_notebooks.py --ignore tests/test_typing.py)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.docs
	$(BIN)/python docs/site/gather.py build/docs-source
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/site build/docs-source build/docs
	@echo "Open build/docs/index.html"

benchmarks: $(VENV)/.benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.docs $(VENV)/.benchmarks: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.package

# Each lower bound of pyproject.toml becomes an exact version. Those releases have wheels for Python 3.11 and 3.12.
$(OLDEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) tests/lower_bounds.py > $(OLDEST)/versions.txt
	$(OLDEST)/bin/pip install --quiet --no-compile --requirement $(OLDEST)/versions.txt --editable . mpmath pytest pytest-xdist
	touch $@
