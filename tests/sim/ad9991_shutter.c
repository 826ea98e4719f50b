/* SUBCK, triggered exposures and readouts, VSUB, MSHUT and STROBE. */
#include "tests/sim/ad9991_bench.h"

/* With one SUBCK pulse in each field, in line 3. */
static struct bench *shuttered_camera(void)
{
    struct bench *bench = running_camera();

    put(bench, 0x63, PAIR(0, 1));
    return bench;
}

/* A character for each recorded field: 1 if the pin pulses in it. */
static void expect_fields(struct bench *bench, const char *pin, int64_t start, const char *expected)
{
    char seen[16] = "";

    for (int64_t i = 0; expected[i]; i++)
        seen[i] =
            bench_count_edges(bench, pin, start + i * FIELD, start + (i + 1) * FIELD) ? '1' : '0';
    assert_string_equal(seen, expected);
}

TEST(normal_suppressed_and_high_precision)
{
    struct bench *bench = running_camera();

    put(bench, 0x63, PAIR(0, 3));
    int64_t start = record_fields(bench, "SUBCK", 1);

    expect_edges(bench, "SUBCK", SIM_LOW, start, 360, 366, 460, 466, 560, 566);
    put(bench, 0x63, PAIR(4, 2), 1, PAIR(60, 66), PAIR(81, 87));
    start = record_fields(bench, "SUBCK", 1);
    expect_edges(bench, "SUBCK", SIM_LOW, start, 760, 766, 860, 866, 881, 887);
    bench_close(bench);
}

TEST(train_crosses_vd_even_into_a_long_exposure)
{
    struct bench *bench = running_camera();

    put(bench, 0x63, PAIR(16, 3));
    put(bench, 0x60, 0x08, 0, 1);
    int64_t start = record_fields(bench, "SUBCK", 2);

    expect_edges(bench, "SUBCK", SIM_LOW, start, 60, 66, 160, 166, 1960, 1966, FIELD + 60,
                 FIELD + 66, FIELD + 160, FIELD + 166);
    bench_close(bench);
}

TEST(exposure_and_readout_fields)
{
    static const struct {
        uint32_t trigger, readout, exposure;
        const char *gates, *subck;
    } cases[] = {
        {0x18, 2, 3, "10001111", "10000011"}, {0x18, 2, 0, "11111111", "10011111"},
        {0x18, 0, 1, "10111111", "10111111"}, {0x08, 2, 2, "10011111", "10011111"},
        {0x08, 2, 0, "11111111", "11111111"}, {0x10, 7, 3, "11111111", "00000001"},
        {0x00, 2, 3, "11111111", "11111111"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bench *bench = shuttered_camera();

        put(bench, 0x60, cases[i].trigger, cases[i].readout, cases[i].exposure);
        int64_t start = record_fields(bench, "VSG1 SUBCK", 8);

        expect_fields(bench, "VSG1", start, cases[i].gates);
        expect_fields(bench, "SUBCK", start, cases[i].subck);
        bench_close(bench);
    }
}

TEST(longest_exposure)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x60, 0x18, 1, 4095);
    int64_t start = record_fields(bench, "VSG1 SUBCK", 4097);

    expect_edges(bench, "SUBCK", SIM_LOW, start, 360, 366);
    expect_edges(bench, "VSG1", SIM_LOW, start, 250, 270, 4096 * FIELD + 250, 4096 * FIELD + 270);
    bench_close(bench);
}

TEST(only_a_core_reset_ends_an_exposure_early)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x60, 0x18, 1, 100);
    bench_fields(bench, 2);
    put(bench, 0x60, 0, 0, 0);
    pulse_sync(bench);
    record_fields(bench, "VSG1", 2);
    expect_no_edges(bench, "VSG1");
    put(bench, 0x15, 0);
    put(bench, 0x15, 1);
    pulse_sync(bench);
    finish_field(bench);
    expect_edges(bench, "VSG1", SIM_LOW, bench->sim->field_tick, 250, 270);
    bench_close(bench);
}

TEST(vdhdoff_hides_the_added_fields)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x60, 0x18, 1, 0x1002);
    int64_t start = record_fields(bench, "VD HD", 5);

    expect_fields(bench, "VD", start, "10011");
    expect_fields(bench, "HD", start, "10011");
    bench_close(bench);
}

TEST(figure_32_in_ten_steps)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x68, 0x1005, 1, 0, 1, PAIR(15, 30), 1, 0, PAIR(10, 20), 1, PAIR(4, 40));
    bench_fields(bench, 1);
    assert_int_equal(bench_level(bench, "MSHUT"), SIM_HIGH);

    /* Step 1: two draft fields, 0, then the still fields 1, 2 and 3. */
    put(bench, 0x61, 3);
    put(bench, 0x62, 1);
    put(bench, 0x60, 31);
    put(bench, 0x1B, 0xA03440);
    int64_t start = record_fields(bench, "VD VSG1 SUBCK VSUB MSHUT STROBE", 5);

    /* Step 9. */
    put(bench, 0x1B, 0x200000);
    put(bench, 0x6A, 0);
    bench_fields(bench, 1);
    finish_field(bench);

    expect_edges(bench, "VD", SIM_LOW, start, 0, 300, 2000, 2300, 4000, 4300, 6100, 6400, 8300,
                 8600, 10600, 10900);
    expect_edges(bench, "VSG1", SIM_LOW, start, 250, 270, 4250, 4270, 6350, 6370, 8550, 8570, 10850,
                 10870);
    expect_edges(bench, "SUBCK", SIM_LOW, start, 360, 366, 10960, 10966);
    expect_edges(bench, "VSUB", SIM_HIGH, start, 500, 10600);
    expect_edges(bench, "STROBE", SIM_HIGH, start, 1020, 2440);
    expect_edges(bench, "MSHUT", SIM_LOW, start, 3530, 10600);
    assert_int_equal(bench_fields(bench, 1) - start, 10600 + FIELD);
    bench_close(bench);
}

TEST(vsub_mode_1_spans_the_readout)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x67, 1, 0x1005);
    put(bench, 0x60, 0x19, 2, 1);
    int64_t start = record_fields(bench, "VSUB", 6);

    expect_edges(bench, "VSUB", SIM_HIGH, start, 2 * FIELD, 4 * FIELD);
    bench_close(bench);
}

TEST(vsub_keep_on_bridges_shots)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x67, 2, 0x1005);
    put(bench, 0x60, 0x19, 1, 0);
    int64_t start = record_fields(bench, "VSUB", 3);

    put(bench, 0x60, 0x19);
    bench_fields(bench, 5);
    put(bench, 0x67, 0);
    bench_fields(bench, 2);
    expect_edges(bench, "VSUB", SIM_HIGH, start, 500, 8 * FIELD);
    bench_close(bench);
}

TEST(readout_may_follow_a_lone_exposure_at_once)
{
    struct bench *bench = shuttered_camera();

    put(bench, 0x60, 0x09, 2, 1);
    int64_t start = record_fields(bench, "VSUB SUBCK", 2);

    put(bench, 0x60, 0x10);
    bench_fields(bench, 4);
    expect_fields(bench, "SUBCK", start, "10001");
    expect_edges(bench, "VSUB", SIM_HIGH, start, 0, 4 * FIELD);
    bench_close(bench);
}

TEST(mshut_opens_by_a_write_or_by_hand)
{
    struct bench *bench = running_camera();

    put(bench, 0x69, 3);
    int64_t start = record_fields(bench, "MSHUT", 1);

    put(bench, 0x69, 1, PAIR(7, 9));
    bench_fields(bench, 3);
    expect_edges(bench, "MSHUT", SIM_HIGH, start, 0, FIELD, FIELD + 709);
    bench_close(bench);
}

TEST(active_low_outputs_rest_high)
{
    struct bench *bench = running_camera();

    put(bench, 0x68, 0x0005, 0, PAIR(1, 0), 0, PAIR(9, 0), 0, 0, PAIR(6, 0), 0, PAIR(6, 1));
    put(bench, 0x60, 31, 1, 0);
    int64_t start = record_fields(bench, "VSUB MSHUT STROBE", 4);

    expect_edges(bench, "VSUB", SIM_HIGH, start, 0, 500, 2 * FIELD);
    expect_edges(bench, "MSHUT", SIM_HIGH, start, 0, 100, 900);
    expect_edges(bench, "STROBE", SIM_HIGH, start, 0, 600, 601);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_suppressed_and_high_precision),
        cmocka_unit_test(train_crosses_vd_even_into_a_long_exposure),
        cmocka_unit_test(exposure_and_readout_fields),
        cmocka_unit_test(longest_exposure),
        cmocka_unit_test(only_a_core_reset_ends_an_exposure_early),
        cmocka_unit_test(vdhdoff_hides_the_added_fields),
        cmocka_unit_test(figure_32_in_ten_steps),
        cmocka_unit_test(vsub_mode_1_spans_the_readout),
        cmocka_unit_test(vsub_keep_on_bridges_shots),
        cmocka_unit_test(readout_may_follow_a_lone_exposure_at_once),
        cmocka_unit_test(mshut_opens_by_a_write_or_by_hand),
        cmocka_unit_test(active_low_outputs_rest_high),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
