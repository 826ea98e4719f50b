# The folders keep their names, as a camera file finds its sensor in ../sensors.
avahidir = $(pkgdatadir)/avahi
camerasdir = $(pkgdatadir)/cameras
chipsdir = $(pkgdatadir)/chips
schemadir = $(pkgdatadir)/schema
sensorsdir = $(pkgdatadir)/sensors

avahi_DATA = etc/avahi/ccdtg.service
cameras_DATA = $(srcdir)/etc/cameras/*.json
chips_DATA = $(srcdir)/etc/chips/*.json
schema_DATA = $(srcdir)/etc/schema/*.json
sensors_DATA = $(srcdir)/etc/sensors/*.json

# Under the prefix, where systemd and udev look too; a distribution can name its own places.
systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
udevrulesdir = $(prefix)/lib/udev/rules.d

if DAEMON
systemdunit_DATA = ccdtgd@.service etc/system/ccdtgd@.socket
sysusers_DATA = etc/system/ccdtg.conf
udevrules_DATA = etc/system/60-ccdtg.rules
CLEANFILES += ccdtgd@.service

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(sysconfdir)/ccdtg'

# The user's camera files stay.
uninstall-local:
	test ! -d '$(DESTDIR)$(sysconfdir)/ccdtg' || \
		rmdir --ignore-fail-on-non-empty '$(DESTDIR)$(sysconfdir)/ccdtg'
endif

ccdtgd@.service: etc/system/ccdtgd@.service.in Makefile
	$(AM_V_GEN)sed -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' \
		$(srcdir)/etc/system/ccdtgd@.service.in >$@
