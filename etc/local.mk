# Under the prefix, where systemd and udev look too; a distribution can name its own places.
systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
udevrulesdir = $(prefix)/lib/udev/rules.d

systemdunit_DATA = ccdtgd@.service etc/system/ccdtgd@.socket
sysusers_DATA = etc/system/ccdtg.conf
udevrules_DATA = etc/system/60-ccdtg.rules
CLEANFILES += ccdtgd@.service

ccdtgd@.service: etc/system/ccdtgd@.service.in Makefile
	$(AM_V_GEN)sed -e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' \
		$(srcdir)/etc/system/ccdtgd@.service.in >$@
