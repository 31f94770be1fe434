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

# Fills in the template packaging/$(2).in, as the file $(2) of the folder $(1).
fill = sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
	-e 's|@SONAME@|$(SONAME)|; s|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' \
	-e "s|@LIB_TO_INCLUDE@|$$(realpath -ms --relative-to='$(LIBDIR)' '$(INCLUDEDIR)')|" \
	packaging/$(2).in | install -D -m 644 /dev/stdin "$(1)/$(2)"

# Another solver may have installed its ipasir.h, which serves as well and is left alone.
ipasir_h_is_ours := grep -qs 'as Cleave implements it' "$(include)/ipasir.h"

HAS_CXX := $(shell $(CXX) --version >/dev/null 2>&1 && echo yes)

.PHONY: install uninstall

install: all $(if $(HAS_CXX),compat)
	install -D -m 755 $(RELEASE)/cleave "$(bin)/cleave"
	install -D -m 644 include/cleave.h "$(include)/cleave.h"
	if [ ! -e "$(include)/ipasir.h" ] || $(ipasir_h_is_ours); then install -m 644 include/ipasir.h "$(include)"; fi
	install -D -m 644 $(DIST)/libcleave.a "$(lib)/libcleave.a"
	install -m 755 $(DIST)/libcleave.so "$(lib)/libcleave.so.$(VERSION)"
	ln -sf libcleave.so.$(VERSION) "$(lib)/$(SONAME)"
	ln -sf $(SONAME) "$(lib)/libcleave.so"
	$(call fill,$(lib)/pkgconfig,cleave.pc)
	$(call fill,$(lib)/cmake/cleave,cleave-config.cmake)
	$(call fill,$(lib)/cmake/cleave,cleave-config-version.cmake)
	ln -sf libcleave.a "$(lib)/libipasircleave.a"
	install -D -m 644 $(DIST)/libcleave.a "$(lib)/ipasir/cleave/libipasircleave.a"
	install -m 644 packaging/ipasir/makefile "$(lib)/ipasir/cleave"
	echo $(SYSTEM_LIBS) | install -m 644 /dev/stdin "$(lib)/ipasir/cleave/LIBS"
	$(if $(HAS_CXX),find $(COMPAT) -type f -printf '%P\n' | xargs -I FILE install -D -m 644 $(COMPAT)/FILE "$(lib)/cleave/compat/FILE")
	install -d "$(data)/man/man1" && umask 022 && $(RELEASE)/cleave man-pages "$(data)/man/man1"
	set -e; for pair in $(completions); do \
		$(RELEASE)/cleave completions $${pair%:*} | install -D -m 644 /dev/stdin "$(data)/$${pair#*:}"; done

uninstall:
	rm -f "$(bin)/cleave" "$(include)/cleave.h"
	if $(ipasir_h_is_ours); then rm "$(include)/ipasir.h"; fi
	rm -f $(foreach file,libcleave.a libcleave.so $(SONAME) libcleave.so.$(VERSION) libipasircleave.a pkgconfig/cleave.pc,"$(lib)/$(file)")
	rm -rf "$(lib)/cleave" "$(lib)/cmake/cleave" "$(lib)/ipasir/cleave"
	rm -f $(foreach page,$(man_pages),"$(data)/man/man1/$(page).1")
	rm -f $(foreach pair,$(completions),"$(data)/$(lastword $(subst :, ,$(pair)))")
