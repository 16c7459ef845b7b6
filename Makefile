# Each target first sets up .venv, with the versions in constraints.txt.

PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Constraints do not reach an isolated build, so the build backends are installed beforehand: hatchling for this
# project, and setuptools for the tools that are published as source only.
INSTALL_HERE := $(INSTALL) --no-build-isolation --editable
# A file's tests stay with one worker, so that what they share is made once.
PYTEST := $(BIN)/python -m pytest --numprocesses logical --dist loadfile
RUNTIME := .venv/runtime.stamp
TOOLS := .venv/tools.stamp

.PHONY: report examples check test quick lint benchmarks docs picture

report: $(RUNTIME)
	$(BIN)/reportgen build specs/oncology.toml --output output

examples: $(RUNTIME)
	$(BIN)/reportgen build specs --output output

check: $(RUNTIME)
	$(BIN)/reportgen build --check specs

test: $(TOOLS)
	$(PYTEST)

quick: $(TOOLS)
	$(PYTEST) -m "not (pdf or browser or slow)" --durations 10 --durations-min 1

lint: $(TOOLS)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

docs: $(RUNTIME)
	$(BIN)/python -m tools.spec_reference docs/spec-reference.md
	$(BIN)/python -X utf8 -m tools.review_page > docs/review.md

picture: report
	pdftoppm -png -r 90 -f 7 -l 7 -singlefile output/oncology/section.pdf output/oncology/page

benchmarks: $(TOOLS)
	@status=0; for script in benchmarks/*.py; do \
		echo "$$script"; $(BIN)/python "$$script" || status=1; \
	done; exit $$status

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "reportgen needs Python 3.11 or later. Name one: make PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

$(RUNTIME): .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) hatchling editables
	$(INSTALL_HERE) .
	@touch $@

$(TOOLS): $(RUNTIME)
	$(INSTALL) setuptools
	$(INSTALL_HERE) '.[dev]'
	@touch $@
