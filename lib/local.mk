# Everything under lib/ but libccdtg. It is linked into the programs and never installed.
noinst_LIBRARIES = libcore.a
CORE_LIBS = libcore.a $(JSON_LIBS) -lm

libcore_a_SOURCES = \
	lib/base/builtin.h \
	lib/base/document.c lib/base/document.h \
	lib/base/error.c lib/base/error.h \
	lib/base/json_out.c lib/base/json_out.h \
	lib/base/names.c lib/base/names.h \
	lib/base/node.c lib/base/node.h \
	lib/base/schema.c lib/base/schema.h lib/base/schema_export.c \
	lib/base/text.c lib/base/text.h \
	lib/base/units.c lib/base/units.h \
	lib/base/util.c lib/base/util.h \
	lib/chips/map.c lib/chips/map.h lib/chips/map_file.c \
	lib/sim/sim.c lib/sim/sim.h

include lib/sim/ad9992/local.mk

builtin_files = \
	etc/chips/ad9992.json

nodist_libcore_a_SOURCES = builtin_files.c
CLEANFILES += builtin_files.c

builtin_files.c: build-aux/embed $(builtin_files) Makefile
	$(AM_V_GEN)$(srcdir)/build-aux/embed $(srcdir) $(builtin_files) >$@.new && mv $@.new $@
