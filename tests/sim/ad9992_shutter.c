/* The three shutters, and the counter that times the slow one. */
#include "tests/sim/ad9992_bench.h"

#define SUBCK_WORD(pulses, start_line) ((pulses) << 14 | (start_line) << 1)
#define SKIP1 (1 << 27)

TEST(normal_train_follows_the_gate_line)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "XSUBCK");
    put(bench, 0x75, SUBCK_WORD(3, 0));
    bench_fields(bench, 1);
    expect_edges(bench, "XSUBCK", SIM_LOW, start, 360, 366, 460, 466, 560, 566);
    bench_watch(bench, "XSUBCK");
    put(bench, 0x75, SUBCK_WORD(2, 5));
    bench_fields(bench, 1);
    expect_edges(bench, "XSUBCK", SIM_LOW, start + FIELD, 760, 766, 860, 866);
    bench_close(bench);
}

TEST(train_crosses_vd_and_ends_at_the_next_gate_line)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "XSUBCK");
    put(bench, 0x75, SUBCK_WORD(50, 197));
    bench_fields(bench, 1);
    put(bench, 0x75, 0);
    bench_fields(bench, 1);
    expect_edges(bench, "XSUBCK", SIM_LOW, start + FIELD, -40, -34, 60, 66, 160, 166);
    bench_close(bench);
}

TEST(gate_in_the_last_line)
{
    struct bench *bench = running_camera();

    put(bench, FIELD_WORD(0, 8), PAIR(199, UNUSED));
    int64_t start = bench_fields(bench, 1);

    bench_watch(bench, "XSUBCK");
    put(bench, 0x75, SUBCK_WORD(1, 0));
    bench_fields(bench, 2);
    expect_edges(bench, "XSUBCK", SIM_LOW, start + FIELD, 60, 66);
    bench_close(bench);
}

TEST(high_precision_adds_a_pulse_to_the_last_line)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "XSUBCK");
    put(bench, 0x75, SUBCK_WORD(2, 0));
    put(bench, 0x77, PAIR(81, 87));
    bench_fields(bench, 1);
    expect_edges(bench, "XSUBCK", SIM_LOW, start, 360, 366, 460, 466, 481, 487);
    bench_close(bench);
}

static struct bench *shuttered_camera(uint32_t max, uint32_t delay, uint32_t masks)
{
    struct bench *bench = running_camera();

    put(bench, 0x71, max, delay);
    put(bench, 0x74, masks, SUBCK_WORD(4, 0));
    return bench;
}

/* A letter for each coming field: Both gate and SUBCK, only the Gate, only SUBCK, or '-'. */
static void expect_pulses(struct bench *bench, const char *expected)
{
    char seen[32] = "";

    for (size_t i = 0; expected[i]; i++) {
        bench_fields(bench, 1);
        bench_watch(bench, "XV5 XSUBCK");
        sim_run(bench->sim, sim_next_field(bench->sim) - 1);

        bool gate = bench_count_edges(bench, "XV5", 0, SIM_NEVER);
        bool subck = bench_count_edges(bench, "XSUBCK", 0, SIM_NEVER);
        seen[i] = "-GSB"[gate + 2 * subck];
    }
    assert_string_equal(seen, expected);
}

TEST(low_speed)
{
    struct bench *bench = shuttered_camera(4, 0, PAIR(3, 4));

    put(bench, 0x70, 1);
    expect_pulses(bench, "---GBB");
    put(bench, 0x71, 5);
    put(bench, 0x74, PAIR(3, 4) | SKIP1);
    put(bench, 0x70, 1);
    expect_pulses(bench, "B---GBB");
    bench_close(bench);
}

TEST(counter_without_masks_or_secondary_leaves_the_shutter_alone)
{
    struct bench *bench = shuttered_camera(PAIR(3, 3), 0, 0);

    put(bench, 0x70, 1);
    expect_pulses(bench, "BBBB");
    put(bench, 0x74, PAIR(1, 2));
    put(bench, 0x70, 0x8);
    expect_pulses(bench, "BBBB");
    bench_close(bench);
}

TEST(rapidshot_runs_until_forced_idle)
{
    struct bench *bench = shuttered_camera(3, 0, PAIR(1, 2));

    put(bench, 0x70, 2);
    expect_pulses(bench, "-GB-G");
    put(bench, 0x70, 0);
    expect_pulses(bench, "B-");
    put(bench, 0x70, 7);
    expect_pulses(bench, "BBBB");
    bench_close(bench);
}

TEST(delay_and_skip)
{
    struct bench *bench = shuttered_camera(2, 3, PAIR(1, 2));

    put(bench, 0x70, 3);
    expect_pulses(bench, "BBB-GBBBBB");
    put(bench, 0x70, 4);
    expect_pulses(bench, "BBB-GBBB-GB");
    put(bench, 0x72, PAIR(3, 1));
    put(bench, 0x70, 4);
    expect_pulses(bench, "BBB-G-G-G");
    bench_close(bench);
}

TEST(manual_exposure_and_readout)
{
    struct bench *bench = shuttered_camera(4, 0, PAIR(1, 3) | SKIP1);

    put(bench, 0x70, 5);
    expect_pulses(bench, "B--------");
    put(bench, 0x70, 6);
    expect_pulses(bench, "GGBB");
    put(bench, 0x70, 6);
    expect_pulses(bench, "BB");
    put(bench, 0x70, 5);
    expect_pulses(bench, "B--");
    put(bench, 0x70, 7);
    expect_pulses(bench, "BB");
    bench_close(bench);
}

/* The example does not name its action. Both readings give the same pins. */
static void five_field_exposure(uint32_t action, uint32_t masks, uint32_t first_readout_count)
{
    struct bench *bench = shuttered_camera(0x5, 0x1, masks);
    const int64_t readout = 2 * FIELD, draft = readout + 3 * FIELD + (1 + 2 + 3) * LINE;

    /* GP2 closes the mechanical shutter for the first field of the readout. */
    put(bench, 0x80, PAIR(first_readout_count, 0), PAIR(0, first_readout_count + 1), PAIR(0, 0));
    put(bench, 0x73, 2 << 3);
    put(bench, 0x75, SUBCK_WORD(1, 0));
    put(bench, 0x70, action);
    put(bench, 0x2A, 5, 1 << 10 | 2 << 15 | 3 << 20, 0);
    int64_t start = bench_fields(bench, 1);

    bench_watch(bench, "XV5 XSUBCK GPO2");
    bench_fields(bench, 4);
    put(bench, 0x2A, 1, 0, 0);
    assert_int_equal(bench_fields(bench, 2) - start, draft + FIELD);
    expect_edges(bench, "XSUBCK", SIM_LOW, start, 360, 366, draft + 360, draft + 366);
    expect_edges(bench, "XV5", SIM_LOW, start, 250, 270, readout + 250, readout + 270,
                 readout + 201 * LINE + 250, readout + 201 * LINE + 270, readout + 403 * LINE + 250,
                 readout + 403 * LINE + 270, draft + 250, draft + 270);
    expect_edges(bench, "GPO2", SIM_HIGH, start, readout, readout + 201 * LINE);
    bench_close(bench);
}

TEST(five_field_exposure_example)
{
    five_field_exposure(3, 0x8001, 2);
    five_field_exposure(1, 0x8001 | SKIP1, 3);
}

TEST(longest_exposure)
{
    struct bench *bench = shuttered_camera(8191, 0, PAIR(8190, 8191));

    put(bench, 0x70, 1);
    int64_t start = bench_fields(bench, 1);

    bench_watch(bench, "XV5 XSUBCK");
    bench_wait(bench, 8191 * FIELD);
    expect_edges(bench, "XV5", SIM_LOW, start + 8190 * FIELD, 250, 270);
    expect_no_edges(bench, "XSUBCK");
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_train_follows_the_gate_line),
        cmocka_unit_test(train_crosses_vd_and_ends_at_the_next_gate_line),
        cmocka_unit_test(gate_in_the_last_line),
        cmocka_unit_test(high_precision_adds_a_pulse_to_the_last_line),
        cmocka_unit_test(low_speed),
        cmocka_unit_test(counter_without_masks_or_secondary_leaves_the_shutter_alone),
        cmocka_unit_test(rapidshot_runs_until_forced_idle),
        cmocka_unit_test(delay_and_skip),
        cmocka_unit_test(manual_exposure_and_readout),
        cmocka_unit_test(five_field_exposure_example),
        cmocka_unit_test(longest_exposure),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
