# Each target finds or installs Sage by itself; see scripts/with-sage. SAGE_FROM=existing, conda
# or wheels chooses which.
with = SAGE_FGLM_EXTRAS=$(1) scripts/with-sage
PYTEST = $(call with,test) python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadgroup

.PHONY: demo test quick-test package-test lint notebook benchmark reference

demo:
	@$(call with,dask) python scripts/demo.py

test:
	$(PYTEST) -m "not package"

quick-test:
	$(PYTEST) -m "not slow and not package"

package-test:
	$(PYTEST) -m package

lint:
	$(call with,lint) python -m ruff check .
	$(call with,lint) python -m ruff format --check .
	$(call with,lint) python -m mypy

notebook:
	$(call with,notebook) python -m notebook notebooks

# ONLY="codes cyclic" runs some modules or benchmarks.
benchmark:
	$(call with,benchmark) python -m benchmarks $(ONLY)

reference:
	$(call with,dask) python scripts/reference.py > docs/reference.md
