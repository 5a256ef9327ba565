# Every target sets up what it needs, in .venv.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
# Debian keeps nginx in /usr/sbin, which is not on an ordinary user's path.
export PATH := $(BIN):$(PATH):/usr/sbin
# Tests and benchmarks run several processes, and threads within each would only compete.
test bench: export OMP_NUM_THREADS = 1
test bench: export OPENBLAS_NUM_THREADS = 1

.PHONY: run install lint test bench pins tools

run: .venv/installed
	"$(BIN)/epidash" serve $(ARGS)

install: .venv/installed-dev

lint: install
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/oxlint" assets
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

# The tests start many servers, each of which would compile the package if Python may not cache it.
test: lint tools
	"$(BIN)/python" -m compileall -q epidash
	"$(BIN)/python" -m pytest --numprocesses=2 --dist=worksteal -ra $(ARGS)

bench: install tools
	"$(BIN)/python" -m benchmarks $(ARGS)

tools:
	.ci/install-tools

# After a change to the dependencies in pyproject.toml. Needs uv; ARGS=--upgrade renews the pins.
COMPILE := uv pip compile --quiet --universal --python-version=3.11 --no-annotate \
	--custom-compile-command="make pins"
pins:
	$(COMPILE) $(ARGS) pyproject.toml --extra=redis -o requirements.txt
	$(COMPILE) $(ARGS) --group=dev --constraint=requirements.txt -o requirements-dev.txt

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "epidash needs Python 3.11 or newer. Name one: make PYTHON=python3.12" >&2; exit 1; }
	test -x "$(BIN)/pip" || $(PYTHON) -m venv .venv
	$(PIP) -r requirements.txt
	$(PIP) --no-deps --editable .
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(PIP) -r requirements-dev.txt
	touch $@
