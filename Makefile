PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-device lint check-cuda bench bench-quick bench-smoke

demo: $(VENV)/.has-base
	$(BIN)/gpu-subsetsum solve examples/invoices.csv --target 9077.63
	@echo
	$(BIN)/gpu-subsetsum generate lattice --n 100000 --picks 300 | $(BIN)/gpu-subsetsum solve -
	@echo
	$(BIN)/gpu-subsetsum partition examples/durations.txt --method wu_chen --eps 0.001 --verbose

test: $(VENV)/.has-dev
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --quiet

# On a GPU, or else on the emulated one if PYTHONPATH has it. That is slow, hence the few examples.
test-device: $(VENV)/.has-dev
	HYPOTHESIS_EXAMPLES=$${HYPOTHESIS_EXAMPLES:-10} $(BIN)/pytest -m device tests/backends \
		--numprocesses=auto --maxprocesses=4 --quiet -rs

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

check-cuda: $(VENV)/.has-dev
	$(BIN)/python -m tests.backends.cuda.compile_check

bench: $(VENV)/.has-bench $(VENV)/mtsl/.tried
	GPU_SUBSETSUM_MTSL_PYTHON=$(VENV)/mtsl/bin/python $(BIN)/python -m benchmarks --scale full

# This rival needs NumPy 1, and has no wheel for some systems. The suite goes on without it.
$(VENV)/mtsl/.tried:
	$(PYTHON) -m venv $(@D)
	-$(@D)/bin/python -m pip install --quiet --disable-pip-version-check mknapsack "numpy<2"
	@touch $@

bench-quick bench-smoke: bench-%: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks --scale $*

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
