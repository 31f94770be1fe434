# Cleave behind CaDiCaL's interfaces, and real clients on it: docs/smt-solvers.md.

.PHONY: compat test-compat test-wheels test-lean client-packages test-clients test-clients-quick

COMPAT := $(DIST)/compat
COMPILE_CXX := $(CXX) -std=c++11 -Wall -Wextra -Werror $(CXXFLAGS)
COMPAT_OBJECTS := $(patsubst compat/src/%.cpp,$(OUT)/compat/%.o,$(filter-out %/linked.cpp %/preload.cpp,$(wildcard compat/src/*.cpp)))
COMPAT_HEADERS := cadical.hpp tracer.hpp cleave.h ipasir.h

COMPAT_FILES := lib/libcadical.a $(if $(IS_MACOS),,lib/libcleave-preload.so) include/ccadical.h \
	$(addprefix include/,$(COMPAT_HEADERS)) $(addprefix include/cadical/,$(COMPAT_HEADERS))

compat: $(addprefix $(COMPAT)/,$(COMPAT_FILES))

$(OUT)/compat/%.o: compat/src/%.cpp $(wildcard compat/include/* compat/src/*.hpp) compat/src/options.def $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE_CXX) -fPIC -Iinclude -Icompat/include -c $< -o $@

$(COMPAT)/lib/libcadical.a: $(COMPAT_OBJECTS) $(OUT)/compat/linked.o $(DIST)/cleave.o
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

# What `cleave run` loads.
$(COMPAT)/lib/libcleave-preload.so: compat/src/preload.map $(COMPAT_OBJECTS) $(OUT)/compat/preload.o $(DIST)/cleave.o
	@mkdir -p $(@D)
	$(CXX) -shared -Wl,--version-script=$< -Wl,-Bsymbolic-functions -Wl,--gc-sections -Wl,-z,defs $(LDFLAGS) $(filter %.o,$^) $(SYSTEM_LIBS) -o $@

$(COMPAT)/include/cadical/%: include/%
	mkdir -p $(@D) && cp $< $@

$(COMPAT)/include/%: include/%
	mkdir -p $(@D) && cp $< $@

$(COMPAT)/include/cadical/%: compat/include/%
	mkdir -p $(@D) && cp $< $@

$(COMPAT)/include/%: compat/include/%
	mkdir -p $(@D) && cp $< $@

test-compat: compat
	tests/compat/run

# A Python that has the wheels of cvc5 and Bitwuzla.
WHEELS := $(TOOLS)/wheels/bin/python

$(WHEELS):
	python3 -m venv $(TOOLS)/wheels
	$@ -m pip install --quiet cvc5==1.4.2 bitwuzla==0.10.0

test-wheels: compat $(WHEELS)
	$(WHEELS) -B tests/clients/wheels.py

client-packages: test-packages
	$(call provide,{ meson --version && ninja --version && ls /usr/include/symfpu && pkg-config gmp; },meson ninja-build libsymfpu-dev libgmp-dev)

# Lean's bv_decide, from conda-forge.
$(TOOLS)/lean/bin/lean:
	micromamba create --yes --quiet --prefix $(abspath $(TOOLS)/lean) --channel conda-forge lean4

test-lean: $(RELEASE)/cleave $(TOOLS)/lean/bin/lean
	$(TOOLS)/lean/bin/lean -Dweak.sat.solver=$(abspath $<) tests/clients/Bits.lean

test-clients: compat client-packages test-wheels test-lean
	tests/clients/build cadical bitwuzla boolector
	tests/clients/build cleave bitwuzla boolector
	python3 -B tests/clients/compare.py bitwuzla boolector
	$(WHEELS) -B tests/clients/wheels.py --bitwuzla target/clients/work/sources/bitwuzla-sys/bitwuzla/test/regress

# Boolector alone, which builds in half a minute, against the answers that its inputs state.
test-clients-quick: compat client-packages
	tests/clients/build cleave boolector
	python3 -B tests/clients/compare.py --alone --limit 1 boolector
