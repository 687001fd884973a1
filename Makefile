# Needs only Python 3.11 or newer. `make dataset ARGS="my.csv"` passes arguments to the build.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: dataset test lint install constraints

dataset: $(VENV)/.installed
	@$(BIN)/vaporbase build $(ARGS)

# The tests start many processes. Where the environment turns bytecode off, each would compile every module.
test: $(VENV)/.installed-dev $(VENV)/duckdb-1
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest \
		--numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed-dev

# Pins what pyproject.toml resolves to today, for every supported Python.
constraints: $(VENV)/.installed-dev
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt

# The oldest DuckDB with a wheel for this Python, in which the tests open the database too.
$(VENV)/duckdb-1: | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary :all: --target $@ \
		"duckdb==1.0.0; python_version < '3.13'" "duckdb~=1.4.0; python_version >= '3.13'"

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "vaporbase needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing vaporbase into $(VENV); the first time takes a few minutes."
	@$(PIP) --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing vaporbase and its development tools into $(VENV)."
	@$(PIP) --editable ".[dev]"
	@touch $(VENV)/.installed $@
