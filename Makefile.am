ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) $(JSON_CFLAGS) $(EVENT_CFLAGS) $(GPIOD_CFLAGS) \
	$(OPENSSL_CFLAGS) $(SYSTEMD_CFLAGS) $(CMOCKA_CFLAGS)
# Tables leave their optional members at zero.
AM_CFLAGS = -std=c11 -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes -Wno-missing-field-initializers $(WERROR) $(SANITIZE)

bin_PROGRAMS =
check_PROGRAMS =
TESTS =
CLEANFILES =
EXTRA_DIST = LICENSE README.md docs etc web scripts build-aux/embed client/python/pyproject.toml client/python/ccdtg

include lib/local.mk
include lib/client/local.mk
include daemon/local.mk
include client/local.mk
include etc/local.mk
include tests/local.mk
