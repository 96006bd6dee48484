PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# An editable install is made again when one of these changes.
INSTALLED := pyproject.toml setup.py $(wildcard building/*.py runner/datalog/kernel/*)

.PHONY: demo tools test sanitize bench lint setup clean

demo: $(VENV)/.runtime
	mkdir -p build
	$(BIN)/jscfa analyze datasets/examples/shop/main.js --root datasets/examples/shop -o build/demo.duckdb
	$(BIN)/jscfa query build/demo.duckdb \
		"SELECT caller, callee, file, line, kind FROM calls WHERE kind NOT IN ('import', 'native')"
	$(BIN)/jscfa query build/demo.duckdb "SELECT name AS never_called, file, line FROM functions WHERE NOT reachable"

test: $(VENV)/.dev
	$(BIN)/pytest -n auto $(PYTEST_FLAGS)

# What some tests take as their oracle, and skip without. Needs npm.
tools:
	npm install --prefix build/tools --no-save --ignore-scripts --no-audit --no-fund --loglevel=error typescript@5.6.3

# The engine's tests, on a kernel that GCC builds with the address and undefined-behaviour sanitizers, and without
# Python's headers. Python itself leaks, and the tests of exhausted memory need allocations to fail.
sanitize: $(VENV)/.dev
	rm -rf build/sanitized && mkdir -p build/sanitized
	cp -Rp runner build/sanitized/jscfa && cp -Rp extractor rules build/sanitized/jscfa/
	gcc -std=gnu11 -O1 -g -Wall -Wextra -Werror -shared -fPIC -DHASTE=20000 \
		-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
		runner/datalog/kernel/*.c -lm -o build/sanitized/jscfa/datalog/_kernel.abi3.so
	PYTHONPATH=$(CURDIR)/build/sanitized ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so.6)" \
		$(BIN)/pytest --capture=sys -m "not souffle" tests/runner/datalog tests/runner/engines/test_session.py $(PYTEST_FLAGS)

# Needs Node and npm. For the choice of programs, tools and limits: make bench BENCH_FLAGS=--help
bench: $(VENV)/.runtime datasets/corpus/node_modules/.package-lock.json datasets/jelly/node_modules/.package-lock.json
	@PYTHONPATH=datasets $(BIN)/python -m benchmark $(BENCH_FLAGS)

datasets/%/node_modules/.package-lock.json: datasets/%/package-lock.json
	cd datasets/$* && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2

# The three source folders install as one package, so the checkers are shown a copy in that shape.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -Rp runner build/typed/jscfa && cp -Rp extractor rules build/typed/jscfa/
	cp -Rp datasets/benchmark build/typed/
	PYTHONPATH=build/typed $(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy build/typed/jscfa build/typed/benchmark

setup: $(VENV)/.dev

clean:
	rm -f runner/datalog/*.so $(VENV)/.dev $(VENV)/.runtime
	rm -rf build dist *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "jscfa needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: $(INSTALLED) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q runner extractor rules
	touch $@

# pip would write the bytecode on one core. Without any, each start is slow where PYTHONDONTWRITEBYTECODE is set.
$(VENV)/.dev: $(INSTALLED) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	$(BIN)/python -m compileall -q runner extractor rules
	-$(BIN)/python -m compileall -q -j0 $(VENV)/lib
	touch $@ $(VENV)/.runtime
