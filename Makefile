# Every path here is relative, so that the checkout's own path may hold spaces.
PYTHON ?= python3
PROFILE ?= quick
PY := .venv/bin/python
NOTEBOOKS = $(if $(NB),$(NB:%=notebooks/%.ipynb),$(wildcard notebooks/*.ipynb))
NBVAL := --nbval-lax --nbval-current-env

.PHONY: reproduce test test-slow test-notebooks lint lab notebooks

reproduce: .venv/installed
	.venv/bin/clsc reproduce $(NB) --profile $(PROFILE) $(ARGS)

test: lint
	$(PY) -m pytest tests notebooks $(NBVAL) --numprocesses 2 --dist loadfile

test-slow: .venv/installed
	$(PY) -m pytest -m slow

test-notebooks: .venv/installed
	$(PY) -m pytest $(NOTEBOOKS) $(NBVAL) -q

lint: .venv/installed
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

lab: .venv/installed
	$(PY) -m jupyterlab notebooks

notebooks: .venv/installed
	$(PY) -m ruff format --quiet $(NOTEBOOKS)
	$(PY) -m clsc_lib.study.refresh $(NOTEBOOKS)

.venv/installed:
	test -x $(PY) || $(PYTHON) -m venv .venv
	$(PY) -m pip install --quiet --editable ".[test]"
	touch $@
