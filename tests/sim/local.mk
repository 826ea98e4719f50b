sim_bench = tests/sim/bench.c tests/sim/bench.h tests/support/unit.h
sim_ad9992_bench = $(sim_bench) tests/sim/ad9992_bench.c tests/sim/ad9992_bench.h

check_PROGRAMS += tests/sim/ad9992_breaches
tests_sim_ad9992_breaches_SOURCES = tests/sim/ad9992_breaches.c $(sim_ad9992_bench)
tests_sim_ad9992_breaches_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_gpo
tests_sim_ad9992_gpo_SOURCES = tests/sim/ad9992_gpo.c $(sim_ad9992_bench)
tests_sim_ad9992_gpo_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_power
tests_sim_ad9992_power_SOURCES = tests/sim/ad9992_power.c $(sim_ad9992_bench)
tests_sim_ad9992_power_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_random
tests_sim_ad9992_random_SOURCES = tests/sim/ad9992_random.c $(sim_ad9992_bench)
tests_sim_ad9992_random_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_registers
tests_sim_ad9992_registers_SOURCES = tests/sim/ad9992_registers.c $(sim_ad9992_bench)
tests_sim_ad9992_registers_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_shutter
tests_sim_ad9992_shutter_SOURCES = tests/sim/ad9992_shutter.c $(sim_ad9992_bench)
tests_sim_ad9992_shutter_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_timing
tests_sim_ad9992_timing_SOURCES = tests/sim/ad9992_timing.c $(sim_ad9992_bench)
tests_sim_ad9992_timing_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_vertical
tests_sim_ad9992_vertical_SOURCES = tests/sim/ad9992_vertical.c $(sim_ad9992_bench)
tests_sim_ad9992_vertical_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_horizontal
tests_sim_ad9992_horizontal_SOURCES = tests/sim/ad9992_horizontal.c $(sim_ad9992_bench)
tests_sim_ad9992_horizontal_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9992_sync
tests_sim_ad9992_sync_SOURCES = tests/sim/ad9992_sync.c $(sim_ad9992_bench)
tests_sim_ad9992_sync_LDADD = $(TEST_LIBS)

check_PROGRAMS += tests/sim/ad9990_map
tests_sim_ad9990_map_SOURCES = tests/sim/ad9990_map.c $(sim_ad9992_bench)
tests_sim_ad9990_map_LDADD = $(TEST_LIBS)
