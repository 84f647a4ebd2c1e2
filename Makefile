# Every path here is relative, so that the checkout's own path may hold spaces.
PYTHON ?= python3
PYTHON312 ?= python3.12
PROFILE ?= quick
PY := .venv/bin/python
LOWEST := .venv/lowest
NOTEBOOKS = $(if $(NB),$(NB:%=notebooks/%.ipynb),$(wildcard notebooks/*.ipynb))
NBVAL := --nbval-lax --nbval-current-env
SLOW_NOTEBOOK := notebooks/benchmarks.ipynb
ONE_CORE := CLSC_WORKERS=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
# Work on a notebook takes the environment as it is, even if pyproject.toml has changed since.
ANY_VENV := $(if $(wildcard .venv/installed),,.venv/installed)

.PHONY: benchmarks reproduce test test-lowest test-slow test-notebooks lint lab notebooks

# Options: NB="green robust" PROFILE=paper ARGS="--solver highs"
reproduce: .venv/installed
	.venv/bin/clsc reproduce $(NB) --profile $(PROFILE) $(ARGS)

# OUTSIDE is the folder of the public benchmarks. pyaugmecon needs Python 3.12, so it gets an environment of its own.
benchmarks: .venv/installed $(if $(OUTSIDE),.venv/pyaugmecon/installed)
	.venv/bin/clsc reproduce benchmarks --profile paper --out reports/benchmarks $(ARGS) \
	$(if $(OUTSIDE),-p "outside=$(OUTSIDE)" -p pyaugmecon_python=.venv/pyaugmecon/bin/python)

.venv/pyaugmecon/installed: | $(PY)
	$(PYTHON312) -m venv .venv/pyaugmecon
	.venv/pyaugmecon/bin/python -m pip install --quiet --disable-pip-version-check "pyaugmecon[highs]>=2,<3"
	@touch $@

# Two files at a time, each on one core. Many tests start Python, which may be set not to cache its bytecode.
test: lint
	$(PY) -m compileall -q clsc_lib
	$(ONE_CORE) $(PY) -m pytest notebooks tests $(NBVAL) --ignore $(SLOW_NOTEBOOK) --numprocesses 2 --dist loadfile

# Those tests and every notebook, on the lowest version of each package that pyproject.toml allows. Options: ARGS="-k front"
test-lowest: $(LOWEST)/installed
	$(ONE_CORE) $(LOWEST)/bin/python -m pytest notebooks tests $(NBVAL) $(ARGS)

# uv, since pip cannot choose the lowest. It keeps a higher version that it finds installed, so the folder is cleared.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python --resolution lowest-direct --editable ".[test]"
	@touch $@

test-slow: .venv/installed
	$(ONE_CORE) $(PY) -m pytest -m slow --numprocesses 2
	$(ONE_CORE) $(PY) -m pytest $(SLOW_NOTEBOOK) $(NBVAL)

test-notebooks: $(ANY_VENV)
	$(PY) -m pytest $(NOTEBOOKS) $(NBVAL) -q

lint: .venv/installed
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m ruff check --preview --select PLC2701 clsc_lib
	$(PY) -m mypy
	.venv/bin/lint-imports --no-cache

lab: .venv/installed
	$(PY) -m jupyterlab notebooks

notebooks: $(ANY_VENV)
	$(PY) -m ruff format --quiet $(NOTEBOOKS)
	$(PY) -m clsc_lib.runner.refresh $(NOTEBOOKS)

$(PY):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "clsc needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/installed: pyproject.toml | $(PY)
	@echo "Installing clsc and its dependencies into .venv; the first time takes a few minutes."
	$(PY) -m pip install --quiet --disable-pip-version-check --editable ".[test]"
	@touch $@
