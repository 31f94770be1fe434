# The libraries on macOS, with Apple's linker. Its make is version 3.81, so no makefile uses anything later.

INSTALL_NAME_TOOL ?= install_name_tool
# The oldest system that the libraries run on. Rust and the C compiler read this too.
export MACOSX_DEPLOYMENT_TARGET ?= 11.0
PROCESSOR := $(subst aarch64,arm64,$(firstword $(subst -, ,$(or $(TARGET),$(shell uname -m)))))
SYSTEM_LIBS := -lpthread -lm
SHARED_NAME := libcleave.dylib
SONAME := libcleave.0.dylib
VERSIONED_NAME := libcleave.$(VERSION).dylib
SHARED_FLAGS := -dynamiclib -Wl,-install_name,@rpath/$(SONAME) -Wl,-headerpad_max_install_names -Wl,-dead_strip

# Symbols start with an underscore here. A partial link makes those local that are not listed.
define link_hiding_symbols
sed 's/^/_/' packaging/symbols.txt >$(@D)/exported.txt
$(LD) -r -S -arch $(PROCESSOR) -platform_version macos $(MACOSX_DEPLOYMENT_TARGET) $(MACOSX_DEPLOYMENT_TARGET) \
	-exported_symbols_list $(@D)/exported.txt $$(sed 's/^/-u /' $(@D)/exported.txt) $< -o $@
endef

# Programs find the installed library by the path that it names itself.
name_installed_library = $(INSTALL_NAME_TOOL) -id "$(LIBDIR)/$(SONAME)" "$(lib)/$(VERSIONED_NAME)"
