# Everything that is built goes below target/. docs/architecture.md describes the test targets.

CARGO ?= cargo
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2
OBJCOPY ?= objcopy

SONAME := libcleave.so.0
RELEASE := target/release
DIST := target/dist
EXAMPLES := target/c-examples
TOOLS := target/tools
COMPILE := $(CC) -std=c99 -Wall -Wextra -Werror -Iinclude $(CFLAGS)
SYSTEM_LIBS := -lpthread -ldl -lm
STATIC := $(DIST)/libcleave.a $(SYSTEM_LIBS)
SHARED := -L$(DIST) -lcleave -Wl,-rpath,$(abspath $(DIST)) -lpthread
HEADERS := $(wildcard include/*.h c-examples/*.h c-examples/smt/*.h tests/c/*.h)
HAS_Z3 := $(shell printf '\043include <z3.h>\n' | $(CC) -E - >/dev/null 2>&1 && echo yes)

.PHONY: all demo examples headers test test-all test-smt lint bench bench-micro corpus-check gnu-time cargo-build
.DELETE_ON_ERROR:

all: $(DIST)/libcleave.a $(DIST)/libcleave.so

cargo-build:
	$(CARGO) build --release

$(RELEASE)/libcleave.a $(RELEASE)/cleave: cargo-build ;

# One object in which only the API is global, so that it links beside any other Rust library.
$(DIST)/cleave.o: $(RELEASE)/libcleave.a packaging/symbols.txt
	@mkdir -p $(@D)
	$(LD) -r --gc-sections --force-group-allocation $$(sed 's/^/-u /' packaging/symbols.txt) $< -o $@
	$(OBJCOPY) --keep-global-symbols=packaging/symbols.txt --remove-section=.llvmbc --remove-section=.llvmcmd --strip-debug $@

$(DIST)/libcleave.a: $(DIST)/cleave.o
	rm -f $@ && $(AR) rcs $@ $<

$(DIST)/libcleave.so: $(DIST)/cleave.o
	$(CC) -shared -Wl,-soname,$(SONAME) -Wl,--gc-sections -Wl,-z,defs $(LDFLAGS) $< $(SYSTEM_LIBS) -o $@
	ln -sf libcleave.so $(DIST)/$(SONAME)

# Rewrites the committed files that are generated: the headers, and the table of options in the manual.
headers:
	CLEAVE_REGENERATE=1 $(CARGO) test --test suite generated

# ---- Examples ----

demo: $(EXAMPLES)/hints
	$< c-examples/demo.cnf c-examples/demo.hints

examples: $(addprefix $(EXAMPLES)/,minimal hints dpllt bmc ic3 ic3-extended bmc-shared ic3-shared $(if $(HAS_Z3),smt))

$(addprefix $(EXAMPLES)/,bmc ic3 ic3-extended bmc-shared ic3-shared): c-examples/aiger.c

$(EXAMPLES)/%: c-examples/%.c $(HEADERS) $(DIST)/libcleave.a
	@mkdir -p $(@D)
	$(COMPILE) $(filter %.c,$^) $(STATIC) -o $@

$(EXAMPLES)/%-shared: c-examples/%.c $(HEADERS) $(DIST)/libcleave.so
	@mkdir -p $(@D)
	$(COMPILE) $(filter %.c,$^) $(SHARED) -o $@

$(EXAMPLES)/%-extended: c-examples/%.c $(HEADERS) $(DIST)/libcleave.a
	@mkdir -p $(@D)
	$(COMPILE) -DCLEAVE_EXTENSIONS $(filter %.c,$^) $(STATIC) -o $@

$(EXAMPLES)/smt: $(wildcard c-examples/smt/*.c) $(HEADERS) $(DIST)/libcleave.a
	@mkdir -p $(@D)
	$(COMPILE) $(filter %.c,$^) $(STATIC) -lz3 -o $@

# ---- Tests ----

C_TESTS := $(foreach name,$(basename $(notdir $(wildcard tests/c/*.c))),target/c-tests/$(name)-static target/c-tests/$(name)-shared)

target/c-tests/%-static: tests/c/%.c $(HEADERS) $(DIST)/libcleave.a
	@mkdir -p $(@D)
	$(COMPILE) $< $(STATIC) -o $@

target/c-tests/%-shared: tests/c/%.c $(HEADERS) $(DIST)/libcleave.so
	@mkdir -p $(@D)
	$(COMPILE) $< $(SHARED) -o $@

$(TOOLS)/bin/rate:
	$(CARGO) install --quiet --root $(TOOLS) rate@0.3.0

test: examples $(C_TESTS) $(TOOLS)/bin/rate
	set -e; for test in $(C_TESTS); do echo $$test; $$test; done
	$(CARGO) test

# Installs a Debian package if `$(1)` fails.
provide = $(1) >/dev/null 2>&1 || { sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); $$sudo apt-get update -qq && $$sudo apt-get install -y -qq $(2); }

# Adds the tests that need more than Rust and a C compiler, and installs what they need.
test-all: test
	$(call provide,test -n "$(HAS_Z3)",libz3-dev)
	$(MAKE) test-smt

test-smt: $(EXAMPLES)/smt
	$(CARGO) test --test suite smt -- --ignored

$(TOOLS)/python/bin/ruff:
	python3 -m venv $(TOOLS)/python
	$(TOOLS)/python/bin/pip install --quiet ruff==0.14.* mypy==1.18.*

lint: $(TOOLS)/python/bin/ruff
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	$(CARGO) clippy --no-default-features -- -D warnings
	$(TOOLS)/python/bin/ruff check --no-cache benches
	$(TOOLS)/python/bin/ruff format --no-cache --check benches
	$(TOOLS)/python/bin/mypy --strict --cache-dir $(TOOLS)/mypy benches/compare/*.py benches/papers.py

# ---- Benchmarks: docs/benchmarks.md ----

SET ?= cnf
CORPUS ?= ../shared/corpus
# The peers must be built outside any Cargo project.
PEERS ?= $(or $(TMPDIR),/tmp)/cleave-peers
PEER_CLIENTS := $(foreach client,bmc ic3,$(foreach peer,cadical minisat,$(EXAMPLES)/$(client)-$(peer)))

$(PEERS)/bin/rate:
	$(CORPUS)/../build-peers.sh $(PEERS)

$(EXAMPLES)/%.o: c-examples/%.c $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

$(EXAMPLES)/%-cadical: $(EXAMPLES)/%.o $(EXAMPLES)/aiger.o $(PEERS)/bin/rate
	$(CXX) $(filter %.o,$^) $(PEERS)/libcadical.a -o $@

$(EXAMPLES)/%-minisat: $(EXAMPLES)/%.o $(EXAMPLES)/aiger.o benches/peers/minisat_ipasir.cpp
	$(call provide,test -e /usr/include/minisat/core/Solver.h,minisat zlib1g-dev)
	$(CXX) $(CXXFLAGS) -Wall -Wextra -Werror -Iinclude $^ -lminisat -o $@

COMPARE := python3 -B benches/compare --corpus $(CORPUS)

gnu-time:
	$(call provide,env time --version,time)

bench: examples gnu-time $(PEERS)/bin/rate $(if $(filter bmc ic3,$(SET)),$(PEER_CLIENTS))
	$(COMPARE) --peers $(PEERS) $(SET) $(ARGS)

# The right answers on quick instances of every set. No peer runs.
corpus-check: examples gnu-time $(TOOLS)/bin/rate
	$(COMPARE) --peers $(TOOLS) --jobs 2 cnf --only hole,manol,brent,safe009,32bits 'CHECK=1 cleave --threads 2 --proof {proof}'
	$(COMPARE) --peers $(TOOLS) --jobs 2 miter --only bar,sin-lut,voter 'CHECK=1 cleave --hints {hints} --proof {proof}'
	$(COMPARE) --peers $(TOOLS) modular --only rand4,mixed3-unsat.,rand8-tight 'CHECK=1 cleave --threads 2 --proof {proof}'
	$(COMPARE) --jobs 2 bmc --only 6s186,intel003,texas,pdtvis bmc bmc-shared
	$(COMPARE) --jobs 2 ic3 ic3 ic3-shared ic3-extended
ifdef HAS_Z3
	$(COMPARE) --jobs 2 smt2 --only Q,job,lpsat,NEQ smt
endif

$(EXAMPLES)/latency: benches/latency.c $(HEADERS) $(DIST)/libcleave.a
	@mkdir -p $(@D)
	$(COMPILE) $< $(STATIC) -o $@

bench-micro: $(EXAMPLES)/latency
	$(CARGO) bench
