# Each target does its own set-up, in .venv. It needs Python 3.11 or later, and nothing else.
PYTHON ?= $(firstword $(foreach name,python3.13 python3.12 python3.11 python3.14,$(shell $(name) -c '' 2>/dev/null && echo $(name))) python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check
# Faster than pip's own compiling, since it uses every core and skips the libraries' tests.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib uncalc || true
DEMO_DATA := .demo

.PHONY: run demo test check bench

run: .venv/runtime
	@$(BIN)/uncalc serve $(ARGS)

demo: .venv/runtime
	@env -u DATABASE_URL UNCALC_DATA=$(DEMO_DATA) $(BIN)/uncalc demo --again
	@env -u DATABASE_URL UNCALC_DATA=$(DEMO_DATA) $(BIN)/uncalc serve $(ARGS)

test: .venv/development
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 $(ARGS)

check: .venv/development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "uncalc needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing uncalc and its libraries in .venv. This is done once."
	@$(INSTALL) --requirement requirements.txt --editable .
	@$(COMPILE)
	@touch $@

.venv/development: .venv/runtime requirements-server.txt requirements-dev.txt
	$(INSTALL) --requirement requirements.txt --requirement requirements-server.txt --requirement requirements-dev.txt
	@$(COMPILE)
	@touch $@
