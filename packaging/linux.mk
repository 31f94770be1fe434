# The libraries on Linux, with GNU's binutils.

OBJCOPY ?= objcopy
SYSTEM_LIBS := -lpthread -ldl -lm
SHARED_NAME := libcleave.so
SONAME := libcleave.so.0
VERSIONED_NAME := libcleave.so.$(VERSION)
SHARED_FLAGS := -shared -Wl,-soname,$(SONAME) -Wl,--gc-sections -Wl,-z,defs

# Symbols that only dropped code needed must go too, or they would turn another library's weak references into strong ones.
define link_hiding_symbols
$(LD) -r --gc-sections --force-group-allocation $$(sed 's/^/-u /' packaging/symbols.txt) $< -o $@
$(OBJCOPY) --keep-global-symbols=packaging/symbols.txt --remove-section=.llvmbc --remove-section=.llvmcmd --strip-unneeded $@
endef
