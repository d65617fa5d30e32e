PYTHON ?= python3
EARLIER ?= 063ce5f
BIN := .venv/bin

.PHONY: verify test lint notebooks derivations benchmarks

verify: .venv/has-core
	$(BIN)/ramp-sym verify

test: .venv/has-test
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

notebooks: .venv/has-notebooks
	$(BIN)/jupyter lab notebooks

# Everything that is generated and committed. The picture of a report needs Chromium.
derivations: .venv/has-notebooks
	for o in i ii iii iv v vi; do \
	    $(BIN)/ramp-sym latex --ordering $$o --out derivations/ordering-$$o.tex || exit; done
	$(BIN)/ramp-sym solve --plot docs/costs.png >/dev/null
	cd "$$(mktemp -d)" && sed -n '/^```latex draft/,/^```$$/{/```/!p}' $(CURDIR)/README.md >draft.tex && \
	    $(CURDIR)/$(BIN)/ramp-sym report draft.tex && chromium --headless --no-sandbox --hide-scrollbars \
	    --window-size=760,690 --screenshot=$(CURDIR)/docs/report.png report.html
	$(BIN)/jupyter nbconvert --execute --inplace --ExecutePreprocessor.record_timing=False \
	    notebooks/*.ipynb

benchmarks: .venv/has-test
	$(BIN)/python benchmarks/verify.py
	$(BIN)/python benchmarks/drafts.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/solvers.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/schedules.py
	$(BIN)/python benchmarks/commands.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/earlier.py $(EARLIER)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("ramp-sym needs Python 3.11 or later: make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	@touch $@
