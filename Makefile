PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-minimums
# Container images often turn bytecode off, and the tests start the command hundreds of times.
export PYTHONDONTWRITEBYTECODE :=

.PHONY: demo test lint browser peers docs minimums bench

demo: .venv/.installed
	$(BIN)/peckorder rank examples/matches.csv

test: .venv/.installed-dev
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python examples/list_imports.py peckorder | $(BIN)/peckorder cut - --baseline .ci/import-cycles.csv

# The report's tests need Chromium: the system's if it can be had, else Playwright's own.
browser: .venv/.installed-dev
	command -v chromium \
		|| (apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq chromium > /dev/null) \
		|| $(BIN)/playwright install --with-deps chromium

# Tests check DOT against Graphviz, and rank from a PostgreSQL server of their own. Without them, they skip.
peers:
	(command -v dot && ls -d /usr/lib/postgresql/*/bin) \
		|| (apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq graphviz postgresql > /dev/null) \
		|| echo "Graphviz or PostgreSQL could not be installed."

docs: .venv/.installed-docs
	$(BIN)/mkdocs build --strict

# The end-to-end tests on the oldest dependencies allowed, less those that need peers or the public data,
# and the manual's lists, as an old Typer on a new Click loses the help of arguments.
# Each version of Numba needs a cache of its own.
minimums: $(OLDEST)/.installed
	NUMBA_CACHE_DIR=$(CURDIR)/$(OLDEST)/kernels \
		$(OLDEST)/bin/python -m pytest --numprocesses auto --dist worksteal \
		tests/core tests/end_to_end --ignore tests/end_to_end/test_public_data.py \
		--ignore tests/end_to_end/test_reference.py $(ARGS)

# For example: make bench ARGS="stream --quick"
bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

$(OLDEST)/.installed: pyproject.toml .ci/minimums.py
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/minimums.py > $(OLDEST)/requirements.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --requirement $(OLDEST)/requirements.txt \
		--editable . pytest pytest-xdist networkx scikit-learn
	touch $@
