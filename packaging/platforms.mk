# Other platforms, from x86-64 Debian with micromamba: docs/installation.md.

.PHONY: wheels check-platforms test-platforms cross-packages

CROSS := $(TOOLS)/cross
ARM := aarch64-unknown-linux-gnu
MACOS := aarch64-apple-darwin
WINDOWS := x86_64-pc-windows-msvc
CONDA := micromamba create --yes --quiet --channel conda-forge --prefix

$(CROSS)/bin/rustc:
	$(CONDA) $(abspath $(CROSS)) $(foreach package,rust $(addprefix rust-std-,$(ARM) $(MACOS) $(WINDOWS)),$(package)=1.94.0)

$(TOOLS)/linkers/bin/zig:
	$(CONDA) $(abspath $(TOOLS)/linkers) zig=0.15.2 ld64_osx-arm64

$(TOOLS)/packing/bin/maturin:
	python3 -m venv $(TOOLS)/packing
	$(TOOLS)/packing/bin/pip install --quiet 'maturin>=1.13,<2' auditwheel

cross-packages: $(CROSS)/bin/rustc $(TOOLS)/linkers/bin/zig $(TOOLS)/packing/bin/maturin
	$(call provide,{ qemu-aarch64 --version && aarch64-linux-gnu-g++ --version && llvm-nm --version; },qemu-user g++-aarch64-linux-gnu llvm)

# The C++ library of `python -m cleave run` must be the GNU one that cvc5 has, so GCC builds the wheels for Linux.
wheels: cross-packages
	rm -rf target/wheels
	set -e; for target in x86_64-unknown-linux-gnu $(ARM); do \
		packaging/cross $$target maturin build --release --target $$target --compatibility manylinux_2_34 --out target/wheels; done
	packaging/cross $(MACOS) maturin build --release --target $(MACOS) --out target/wheels

# Compiles the Rust code for each platform, and links nothing. So the C code of its dependencies can be left out.
check-platforms: $(CROSS)/bin/rustc
	CC=true AR=$(abspath packaging/empty-archive) RUSTFLAGS=-Dwarnings CARGO_PROFILE_DEV_OPT_LEVEL=0 packaging/cross none \
		cargo check --quiet --target-dir target/checks $(addprefix --target ,$(ARM) $(MACOS) $(WINDOWS))

test-platforms: all check-platforms wheels $(TOOLS)/bin/rate
	tests/platforms/run
