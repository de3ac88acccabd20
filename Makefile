PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
EXTRAS ?= dev,docs,cluster,cec
PEERS ?= .venv-peers
OPENSTEF_PYTHON ?= python3.12
# Compiling every module of every library would take longer than the rest of the install.
INSTALL := -m pip install -q --no-compile
unexport PYTHONDONTWRITEBYTECODE
STUDIES := quickstart look_ahead itsa_elm itsa_elm_months itsa_elm_2014 elm_error_correction \
	ccso_elm_intervals tmoa_lssvm otsta_ssa_hlnn otsta_ssa_hlnn_joined auto ceemdan_lstm
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal
COMPARE := $(BIN)/windcli benchmark-optimizers

.PHONY: demo quick test lint docs pictures site studies bench

demo: $(VENV)/.installed
	$(BIN)/windcli run configs/itsa_elm.yaml

# The list has the files that cover the most for their time, without the optional models' libraries.
quick: $(VENV)/.installed-dev
	$(PYTEST) @tests/quick.txt

test: $(VENV)/.installed-dev
	$(PYTEST)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed
	$(BIN)/python -m docs.generate

pictures: $(VENV)/.installed-dev
	$(BIN)/python -m docs.timelines
	$(BIN)/python -m docs.follow
	$(BIN)/python -m docs.screenshot

# A broken link, or a page that the README does not list, is an error.
site: $(VENV)/.installed-dev
	$(BIN)/sphinx-build -q -W -E -c docs -d site/.doctrees . site

# Some data is not ours to ship. Name GEFCom2014's with GEFCOM=FILE, and the field study's with FIELD=DIR.
studies: $(VENV)/.installed-bench
	$(BIN)/windcli run $(STUDIES)
	for suite in itsa avoa pareto ccso; do \
		$(COMPARE) --suite $$suite --out results/suite_$$suite || exit; done
	$(COMPARE) --suite itsa --optimizers itsa --evaluations 30000 --out results/suite_itsa_twice
	$(COMPARE) --optimizers all --functions F1 --runs 7 --out results/suite_sphere
	$(BIN)/python -m docs.studies results
	$(if $(GEFCOM),$(BIN)/windcli run gefcom2014 --set 'dataset.path=$(GEFCOM)')
	$(if $(FIELD),$(BIN)/python $(INSTALL) -e ".[pretrained]")
	$(if $(FIELD),$(BIN)/windcli run field_study --set 'folder=$(FIELD)')
	$(if $(FIELD),$(BIN)/python -m docs.studies.field results/field_study)

# The GEFCom2012 data is not ours to ship: name it with GEFCOM_POWER=FILE GEFCOM_WEATHER=FILE.
bench: $(VENV)/.installed-bench $(foreach name,general openstef autogluon,$(PEERS)/$(name)/.installed)
	PEERS='$(PEERS)' GEFCOM_POWER='$(GEFCOM_POWER)' GEFCOM_WEATHER='$(GEFCOM_WEATHER)' \
		$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) -e ".[$(EXTRAS)]"
	touch $@ $(VENV)/.installed

$(VENV)/.installed-bench: pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) -e ".[cec,deep]"
	touch $@ $(VENV)/.installed

$(PEERS)/%/.installed: benchmarks/peers/requirements/%.txt
	$(if $(filter openstef,$*),$(OPENSTEF_PYTHON),$(PYTHON)) -m venv $(@D)
	$(@D)/bin/python -m pip install -q -r $<
	touch $@
