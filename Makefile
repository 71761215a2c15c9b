# Each target sets up what it needs in $(VENV). Choose an interpreter with PYTHON=/path/to/python.

VENV ?= .venv
BIN := $(VENV)/bin
PYTEST_ARGS ?=
DEMO_ARGS ?=

IS_NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name $(IS_NEW_ENOUGH) 2>/dev/null && echo $$name && exit; done; echo python3)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=2 --dist=worksteal

.PHONY: help demo test test-slow lint format benchmark
.NOTPARALLEL:

help:
	@echo "make demo       serve the dashboard with a few simulated panels"
	@echo "make test       run the tests, but for the slow ones"
	@echo "make test-slow  run those: statistics, crashes and fuzzing"
	@echo "make lint       check style, types and the layers of imports; needs npm"
	@echo "make format     format the code"
	@echo "make benchmark  time a POST beside ProgPy and the floor"

demo: $(VENV)/.runtime
	@$(BIN)/cracktrack demo $(DEMO_ARGS)

test: $(VENV)/.development
	$(PYTEST) -m "not slow" $(PYTEST_ARGS)

test-slow: $(VENV)/.development
	$(PYTEST) -m slow $(PYTEST_ARGS)

lint: $(VENV)/.development node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

format: $(VENV)/.development node_modules/.installed
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .
	npm run --silent format

benchmark: $(VENV)/.runtime
	@$(INSTALL) progpy==1.9.0
	$(BIN)/python -m benchmarks.latency

# Each stamp is made last, so that a step that was interrupted is done again.
$(VENV)/.created:
	@$(PYTHON) $(IS_NEW_ENOUGH) 2>/dev/null || { \
		echo "cracktrack needs Python 3.11 or later, but $(PYTHON) gives:" \
			"$$($(PYTHON) --version 2>&1 | head -n 1)" >&2; \
		echo "Install a newer one, or name it: make PYTHON=/path/to/python3.11" >&2; exit 1; }
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.runtime: pyproject.toml constraints.txt $(VENV)/.created
	@echo "Installing cracktrack in $(VENV); the first time takes a minute or so." >&2
	@$(INSTALL) --editable .
	@touch $@

$(VENV)/.development: pyproject.toml constraints.txt $(VENV)/.created
	@echo "Installing cracktrack and its development tools in $(VENV)." >&2
	@$(INSTALL) --editable '.[all,dev]'
	@touch $@ $(VENV)/.runtime

node_modules/.installed: package.json
	@command -v npm >/dev/null || { \
		echo "Checking the dashboard's JavaScript needs Node 18 or later, with npm." >&2; exit 1; }
	@npm install --loglevel=error --no-audit --no-fund --ignore-scripts
	@touch $@
