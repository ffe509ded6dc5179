PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-quick test-lowest test-torch lint docs bench

run: .venv/.frameworks
	$(BIN)/rbr run auction --plot results/auction.png
	@echo
	$(BIN)/rbr run guessing --plot results/guessing.png

test: .venv/.dev
	$(BIN)/python -m pytest --numprocesses 2

test-quick: .venv/.dev
	$(BIN)/python -m pytest --numprocesses 2 -m "not slow"

# The oldest release of each dependency that pyproject.toml allows, in an environment of its own.
# Old releases warn of each other's deprecations, so there a warning fails no test.
test-lowest:
	$(PYTHON) -m venv .venv/lowest
	grep -oE '"[a-z][][a-z0-9_-]*>=[0-9.]+"' pyproject.toml | sed -E 's/"|\[.*\]//g; s/>=/==/' > .venv/lowest/versions.txt
	.venv/lowest/bin/pip install --quiet --disable-pip-version-check --constraint .venv/lowest/versions.txt --editable ".[test]"
	.venv/lowest/bin/python -m pytest --numprocesses 2 -W default

# Players that need PyTorch, which is too large for CI.
test-torch: .venv/.dev .venv/.torch
	$(BIN)/python -m pytest tests/with_torch

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/.dev
	$(BIN)/mkdocs build --strict --quiet

bench: .venv/.bench
	$(BIN)/python -m benchmarks

# A stamp file records that an extra is installed, until the dependencies change.
# The stamp `frameworks` stands for two extras.
EXTRAS = $*
.venv/.frameworks: EXTRAS = openspiel,pettingzoo
.venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
