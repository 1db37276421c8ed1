# The commands of a checkout. Each installs what it needs; CMake does the building.

JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
PYTHON ?= python3
SOAK_SECONDS ?= 600
FUZZ_SECONDS ?= 600
FUZZERS ?= cypher csv log segment packstream http

INSTALL := tools/install-packages.sh
TOOLS := build/venv
BENCH_TOOLS := build/bench-venv
WHEEL_TOOLS := build/wheel-venv
CLIENTS := build/clients
DRIVERS := tests/server/drivers

# $(call build,PRESET,CMAKE OPTIONS,TARGETS)
define build
	cmake --preset $(1) --log-level=WARNING $(2)
	cmake --build build/$(1) --parallel $(JOBS) $(if $(3),--target $(3))
endef

# $(call run_tests,PRESET,ENVIRONMENT OF THE PYTHON THAT LOADS THE EXTENSION)
define run_tests
	ctest --test-dir build/$(1) --parallel $(JOBS) --output-on-failure --no-tests=error
	@grep -h -A1 ': Skipped$$' build/$(1)/Testing/Temporary/LastTest.log || true
	HEDGEROW=$(CURDIR)/build/$(1)/bin/hedgerow $(TOOLS)/bin/pytest tests --ignore tests/neo4j --ignore tests/python
	HEDGEROW=$(CURDIR)/build/$(1)/bin/hedgerow $(2) $(TOOLS)/bin/pytest tests/python
endef

.PHONY: all demo test test-long test-sanitize test-thread test-fuzz test-neo4j test-clients lint format clean
.PHONY: install deb wheel test-wheel test-soak
.PHONY: bench bench-reads bench-writes bench-server bench-history bench-vectors bench-text
.PHONY: build-packages test-packages long-packages lint-packages
.NOTPARALLEL:

all: build-packages
	$(call build,release,-DHEDGEROW_BENCH=OFF -DHEDGEROW_PYTHON=OFF)

demo: all
	bash examples/demo.sh $(CURDIR)/build/release/bin/hedgerow

install: all
	cmake --install build/release --prefix $(PREFIX)

deb: all
	@$(INSTALL) deb
	cpack --config build/release/CPackConfig.cmake

wheel: test-packages $(WHEEL_TOOLS)/installed
	rm -rf build/wheels
	$(WHEEL_TOOLS)/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir build/wheels/plain .
	PATH=$(CURDIR)/$(WHEEL_TOOLS)/bin:$$PATH auditwheel repair --wheel-dir build/wheels build/wheels/plain/*.whl
	rm -r build/wheels/plain

test: test-packages $(TOOLS)/installed node_modules/installed
	$(call build,dev)
	$(call run_tests,dev)

test-long: test-sanitize test-thread test-fuzz test-neo4j test-clients test-wheel test-soak

test-sanitize: export HEDGEROW_LONG_TESTS := 1
test-sanitize: test-packages $(TOOLS)/installed node_modules/installed
	$(call build,sanitize)
	$(call run_tests,sanitize,ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD="$$(g++ -print-file-name=libasan.so) libstdc++.so.6")

# The suites that use threads.
THREADED := api base exec history query search transfer txn
test-thread: export TSAN_OPTIONS := halt_on_error=1
test-thread: test-packages $(TOOLS)/installed node_modules/installed
	$(call build,thread,,$(THREADED:%=%_test) hedgerow_program)
	ctest --test-dir build/thread --parallel $(JOBS) --output-on-failure --no-tests=error \
	  --tests-regex '^($(subst $() ,|,$(THREADED)))$$'
	HEDGEROW=$(CURDIR)/build/thread/bin/hedgerow $(TOOLS)/bin/pytest tests/server

test-fuzz: long-packages
	$(call build,fuzz,,fuzzers)
	bash tests/fuzz/run.sh build/fuzz $(FUZZ_SECONDS) $(JOBS) $(FUZZERS)

test-neo4j: long-packages $(TOOLS)/installed
	$(call build,dev,,hedgerow_program statement_runner)
	HEDGEROW_BUILD=$(CURDIR)/build/dev $(TOOLS)/bin/pytest --capture=no --tb=short tests/neo4j $(PYTEST_ARGS)

test-clients: long-packages $(TOOLS)/installed node_modules/installed $(CLIENTS)/venv/installed
	$(call build,dev,,hedgerow_program)
	cd $(DRIVERS) && test -z "$$(gofmt -l .)" && go vet ./... && go build -o $(CURDIR)/$(CLIENTS)/go-driver .
	mvn --quiet --batch-mode --file $(DRIVERS) dependency:copy-dependencies -DoutputDirectory=$(CURDIR)/$(CLIENTS)/java
	javac -Xlint:all,-path,-processing -Werror -cp '$(CLIENTS)/java/*' -d $(CLIENTS)/java $(DRIVERS)/DriverCheck.java
	HEDGEROW=$(CURDIR)/build/dev/bin/hedgerow HEDGEROW_CLIENTS=$(CURDIR)/$(CLIENTS) \
	  $(TOOLS)/bin/pytest tests/server/test_other_clients.py

test-wheel: wheel $(TOOLS)/installed
	HEDGEROW_WHEELS=$(CURDIR)/build/wheels $(TOOLS)/bin/pytest tests/wheel

test-soak: all long-packages $(TOOLS)/installed
	HEDGEROW=$(CURDIR)/build/release/bin/hedgerow HEDGEROW_SOAK_SECONDS=$(SOAK_SECONDS) \
	  $(TOOLS)/bin/pytest --capture=no tests/server/test_soak.py

lint: lint-packages $(TOOLS)/installed node_modules/installed
	$(TOOLS)/bin/python tools/lint.py --jobs $(JOBS)

format: lint-packages $(TOOLS)/installed
	$(TOOLS)/bin/python tools/lint.py --format

bench: bench-reads bench-writes bench-server bench-history bench-vectors bench-text

bench-reads: test-packages $(BENCH_TOOLS)/installed
	$(call build,release,-DHEDGEROW_BENCH=ON -DHEDGEROW_PYTHON=ON -DPython_EXECUTABLE=$(CURDIR)/$(BENCH_TOOLS)/bin/python)
	$(BENCH_TOOLS)/bin/python bench/run.py $(BENCH_ARGS)

bench-writes: test-packages
	$(call build,release,-DHEDGEROW_BENCH=ON,bench_writes)
	build/release/bin/bench_writes build/bench/writes

bench-server: long-packages
	$(call build,release,-DHEDGEROW_BENCH=ON,hedgerow_program bench_generate)
	cd bench/bolt && test -z "$$(gofmt -l .)" && go vet . && go build -o $(CURDIR)/build/release/bin/bench_bolt .
	$(PYTHON) bench/serve.py $(SERVER_BENCH_ARGS)

bench-history: test-packages
	$(call build,release,-DHEDGEROW_BENCH=ON,bench_generate bench_hedgerow bench_history)
	$(PYTHON) bench/history.py $(HISTORY_BENCH_ARGS)

bench-vectors: test-packages $(BENCH_TOOLS)/installed
	$(call build,release,-DHEDGEROW_PYTHON=ON -DPython_EXECUTABLE=$(CURDIR)/$(BENCH_TOOLS)/bin/python,_core)
	PYTHONPATH=build/release/python $(BENCH_TOOLS)/bin/python bench/vectors.py $(VECTOR_BENCH_ARGS)

bench-text: long-packages $(BENCH_TOOLS)/installed
	$(call build,release,,hedgerow_program)
	$(BENCH_TOOLS)/bin/python bench/text.py $(TEXT_BENCH_ARGS)

clean:
	rm -rf build

build-packages:
	@$(INSTALL) build

test-packages:
	@$(INSTALL) build deb test

long-packages:
	@$(INSTALL) build deb test test-long

lint-packages:
	@$(INSTALL) build test lint

$(TOOLS)/installed: tools/requirements.txt
$(BENCH_TOOLS)/installed: bench/requirements.txt
$(WHEEL_TOOLS)/installed: python/wheel-requirements.txt
$(CLIENTS)/venv/installed: $(DRIVERS)/requirements.txt
$(TOOLS)/installed $(BENCH_TOOLS)/installed $(WHEEL_TOOLS)/installed $(CLIENTS)/venv/installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund --no-package-lock --ignore-scripts
	touch $@
