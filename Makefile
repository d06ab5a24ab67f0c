PYTHON ?= python3
BIN := .venv/bin
# The tests start many processes. None should compile its modules again, or spin OpenBLAS's idle threads.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -rs --numprocesses=auto --maxprocesses=4 --dist=worksteal
KERNELS := $(shell find src/dunary/_kernels/c libduz/*.h $(addprefix libduz/,due loops plans vectors) -name '*.[ch]')

.PHONY: demo test test-long lint bench

# Encode a file and decode it, then compress some samples and get them back.
demo: .venv/installed
	$(BIN)/dunary info
	mkdir -p build
	$(BIN)/dunary encode README.md --steps 1000003 -o build/demo.due --force
	$(BIN)/dunary decode build/demo.due --steps 1000003 -o build/demo.out --force
	! cmp -s README.md build/demo.due
	cmp README.md build/demo.out
	@echo "README.md was encoded 1,000,003 steps and came back whole."
	$(BIN)/python examples/tones.py build/tones.i16
	$(BIN)/dunary compress build/tones.i16 --force
	$(BIN)/dunary inspect build/tones.i16.duz
	$(BIN)/dunary decompress build/tones.i16.duz -o build/tones.out --force
	cmp build/tones.i16 build/tones.out
	@echo "The samples came back whole. To use the commands dunary and duz: . $(BIN)/activate"

test: .venv/dev-installed
	$(PYTEST) -m "not long"

test-long: .venv/dev-installed
	$(PYTEST) -m long

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	MYPYPATH=src $(BIN)/mypy tests/types_seen/public_types.py
	$(BIN)/lint-imports --no-cache

bench: .venv/dev-installed
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	@echo "Fetching the dependencies and compiling the kernels; this can take a minute or two."
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/dev-installed: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	@echo "Fetching the tools for the tests; this can take a few minutes."
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	@if command -v $(CC) >/dev/null && ! $(BIN)/python -c 'import dunary._kernels._native' 2>/dev/null; then \
		echo "The kernels did not compile. To see why: $(BIN)/python -m pip install -v -e ."; exit 1; fi
	touch $@ .venv/installed
