PYTHON ?= $(or $(shell command -v python$$(cat .python-version)),python3)
BIN := .venv/bin
DATA ?= data
WORKERS ?= 3

.PHONY: install demo test lint bench

install: .venv/installed-dev

demo: install
	$(BIN)/routestream demo

test: install
	$(BIN)/python -c "import routestream_solver; routestream_solver.compile_kernels(print)"
	$(BIN)/pytest --numprocesses $(WORKERS) --dist loadfile

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python -m benchmarks.static $(DATA)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
