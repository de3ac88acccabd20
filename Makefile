PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEERS ?= .venv-peers
STUDIES := quickstart look_ahead itsa_elm itsa_elm_months elm_error_correction \
	ccso_elm_intervals tmoa_lssvm otsta_ssa_hlnn auto

.PHONY: demo test lint docs studies bench

demo: $(VENV)/.installed
	$(BIN)/windcli run configs/itsa_elm.yaml

test: $(VENV)/.installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed
	$(BIN)/python -m docs.generate

# The GEFCom2014 data is not ours to ship: name it with GEFCOM=FILE.
studies: $(VENV)/.installed
	$(BIN)/windcli run $(STUDIES)
	$(if $(GEFCOM),$(BIN)/windcli run gefcom2014 --set 'dataset.path=$(GEFCOM)')

bench: $(VENV)/.installed $(PEERS)/.installed
	PEER_PYTHON=$(abspath $(PEERS))/bin/python $(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev,cluster]"
	touch $@ $(VENV)/.installed

$(PEERS)/.installed: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install -q -r $<
	touch $@
