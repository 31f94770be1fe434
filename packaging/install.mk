# `make install` and `make uninstall`: docs/installation.md.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

bin := $(DESTDIR)$(BINDIR)
lib := $(DESTDIR)$(LIBDIR)
include := $(DESTDIR)$(INCLUDEDIR)
data := $(DESTDIR)$(DATADIR)

completions := bash:bash-completion/completions/cleave zsh:zsh/site-functions/_cleave fish:fish/vendor_completions.d/cleave.fish
man_pages := cleave $(addprefix cleave-,simplify extend partition replay run completions man-pages)

# Copies $(2) to the file $(3), with the mode $(1). Only GNU's install would make the folder too.
put = install -d "$$(dirname "$(3)")" && install -m $(1) $(2) "$(3)"
# Writes what the command $(1) prints to the file $(2).
put_output = install -d "$$(dirname "$(2)")" && $(1) >"$(2)" && chmod 644 "$(2)"
# The command that prints the manuals. An installation for another platform needs one that runs here.
OWN_COMMAND = $(RUNNER) $(RELEASE)/cleave

# Fills in the template packaging/$(2).in, as the file $(2) of the folder $(1).
substitute = sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
	-e 's|@SONAME@|$(SONAME)|; s|@VERSIONED_NAME@|$(VERSIONED_NAME)|; s|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' \
	-e "s|@LIB_TO_INCLUDE@|$$(packaging/relative-path '$(LIBDIR)' '$(INCLUDEDIR)')|"
fill = $(call put_output,$(substitute) packaging/$(2).in,$(1)/$(2))

# Another solver may have installed its ipasir.h, which serves as well and is left alone.
ipasir_h_is_ours := grep -qs 'as Cleave implements it' "$(include)/ipasir.h"

HAS_CXX := $(shell $(CXX) --version >/dev/null 2>&1 && echo yes)

.PHONY: install uninstall

install: all $(if $(HAS_CXX),compat)
	$(call put,755,$(RELEASE)/cleave,$(bin)/cleave)
	$(call put,644,include/cleave.h,$(include)/cleave.h)
	if [ ! -e "$(include)/ipasir.h" ] || $(ipasir_h_is_ours); then install -m 644 include/ipasir.h "$(include)"; fi
	$(call put,644,$(DIST)/libcleave.a,$(lib)/libcleave.a)
	install -m 755 $(DIST)/$(SHARED_NAME) "$(lib)/$(VERSIONED_NAME)"
	$(name_installed_library)
	ln -sf $(VERSIONED_NAME) "$(lib)/$(SONAME)"
	ln -sf $(SONAME) "$(lib)/$(SHARED_NAME)"
	$(call fill,$(lib)/pkgconfig,cleave.pc)
	$(call fill,$(lib)/cmake/cleave,cleave-config.cmake)
	$(call fill,$(lib)/cmake/cleave,cleave-config-version.cmake)
	ln -sf libcleave.a "$(lib)/libipasircleave.a"
	$(call put,644,$(DIST)/libcleave.a,$(lib)/ipasir/cleave/libipasircleave.a)
	install -m 644 packaging/ipasir/makefile "$(lib)/ipasir/cleave"
	$(call put_output,echo $(SYSTEM_LIBS),$(lib)/ipasir/cleave/LIBS)
	$(if $(HAS_CXX),set -e; for file in $(COMPAT_FILES); do $(call put,644,$(COMPAT)/$$file,$(lib)/cleave/compat/$$file); done)
	install -d "$(data)/man/man1" && umask 022 && $(OWN_COMMAND) man-pages "$(data)/man/man1"
	set -e; for pair in $(completions); do $(call put_output,$(OWN_COMMAND) completions $${pair%:*},$(data)/$${pair#*:}); done

uninstall:
	rm -f "$(bin)/cleave" "$(include)/cleave.h"
	if $(ipasir_h_is_ours); then rm "$(include)/ipasir.h"; fi
	rm -f $(foreach file,libcleave.a $(SHARED_NAME) $(SONAME) $(VERSIONED_NAME) libipasircleave.a pkgconfig/cleave.pc,"$(lib)/$(file)")
	rm -rf "$(lib)/cleave" "$(lib)/cmake/cleave" "$(lib)/ipasir/cleave"
	rm -f $(foreach page,$(man_pages),"$(data)/man/man1/$(page).1")
	rm -f $(foreach pair,$(completions),"$(data)/$(lastword $(subst :, ,$(pair)))")
