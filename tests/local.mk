TEST_LIBS = $(CORE_LIBS) $(CMOCKA_LIBS)

if HAVE_CMOCKA
include tests/sim/local.mk
endif

TESTS += $(check_PROGRAMS)
