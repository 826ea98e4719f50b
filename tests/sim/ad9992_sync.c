/* The enhanced SYNC modes, and an exposure that SYNC times. */
#include "tests/sim/ad9992_bench.h"

#define ENHANCED 0x09
#define MASK_HD 0x10
#define MASK_VD 0x20
#define MASK_V 0x40

static int64_t set_sync(struct bench *bench, bool level)
{
    sim_input(bench->sim, SIM_SYNC, level);
    return bench->sim->now;
}

TEST(mode_2_rests_the_v_outputs_and_hides_vd)
{
    struct bench *bench = running_camera();

    put(bench, 0x13, ENHANCED | MASK_VD | MASK_V);
    put(bench, 0x2A, 3, 0x820, 0);
    bench_fields(bench, 1);
    bench_wait(bench, 10 * LINE + 22);
    bench_watch(bench, "VD HD XV1 XV2 XV5 HBLK");
    int64_t fields = bench->sim->fields, start = set_sync(bench, false);

    assert_int_equal(sim_next_field(bench->sim), SIM_NEVER);
    bench_wait(bench, 500 * LINE + 50);
    assert_int_equal(bench->sim->fields, fields);
    expect_no_edges(bench, "VD");
    expect_edges(bench, "XV1", SIM_LOW, start, 0);
    expect_edges(bench, "XV2", SIM_HIGH, start, 0);
    expect_no_edges(bench, "XV5");
    assert_int_equal(bench_count_edges(bench, "HD", start, SIM_NEVER), 2 * 501);
    assert_int_equal(bench_count_edges(bench, "HBLK", start + 500 * LINE + 40, SIM_NEVER), 1);

    /* Each edge took one step of the cycle, and the two wraps between them none. */
    start = set_sync(bench, true);
    assert_int_equal(bench_level(bench, "VD"), SIM_LOW);
    assert_int_equal(bench->sim->fields, fields + 1);
    assert_int_equal(sim_next_field(bench->sim), start + 202 * LINE);
    bench_close(bench);
}

TEST(mode_3_keeps_playing_the_first_region)
{
    struct bench *bench = running_camera();

    put(bench, 0x13, ENHANCED | MASK_HD);
    put(bench, SEQUENCE_WORD(1, 0x0A), PAIR(50, 25));
    put(bench, FIELD_WORD(0, 0), 1 << 5, 0, 100, PAIR(0, 1), 0, 0, 0, PAIR(0, 4));
    bench_wait(bench, 5 * LINE + 50);
    bench_watch(bench, "VD HD XV1 XV5");
    int64_t start = set_sync(bench, false);

    assert_int_equal(bench_fields(bench, 1), start + 4 * LINE);
    bench_wait(bench, LINE);
    expect_edges(bench, "VD", SIM_LOW, start, 0, 300, 400);
    expect_no_edges(bench, "HD");
    expect_no_edges(bench, "XV5");
    expect_edges(bench, "XV1", SIM_HIGH, start, 15, 25, 115, 125, 215, 225, 315, 325, 415, 425);
    bench_close(bench);
}

TEST(vd_words_land_at_the_two_edges_only)
{
    struct bench *bench = running_camera();

    put(bench, 0x13, ENHANCED | MASK_V);
    put(bench, 0x78, 0xFFFF01);
    set_sync(bench, false);
    assert_int_equal(bench_level(bench, "GPO1"), SIM_HIGH);
    put(bench, 0x78, 0xFFFF00);
    bench_fields(bench, 3);
    assert_int_equal(bench_level(bench, "GPO1"), SIM_HIGH);
    set_sync(bench, true);
    assert_int_equal(bench_level(bench, "GPO1"), SIM_LOW);
    bench_close(bench);
}

TEST(an_interval_is_one_field_for_the_trigger_word)
{
    struct bench *bench = running_camera();

    put(bench, 0x13, ENHANCED);
    set_sync(bench, false);
    put(bench, 0x70, 7);
    bench_fields(bench, 2);
    put(bench, 0x70, 7);
    expect_breach(bench, "written twice");
    bench_close(bench);
}

TEST(sync_times_a_manual_exposure_and_its_readout)
{
    struct bench *bench = running_camera();

    put(bench, 0x13, ENHANCED | MASK_VD | MASK_V);
    put(bench, 0x71, 3, 0, 1, PAIR(1, 3), 1 << 14); /* GP1, the shutter, is triggered by hand */
    put(bench, 0x7A, 1);                            /* and toggles as its field begins */
    bench_fields(bench, 1);
    put(bench, 0x70, 5);
    bench_fields(bench, 1);
    bench_watch(bench, "XV5 XSUBCK GPO1");
    put(bench, 0x70, 0x40);
    bench_wait(bench, 777);
    int64_t opened = set_sync(bench, false);

    put(bench, 0x70, 0x40 | 6);
    bench_wait(bench, 123456);
    int64_t closed = set_sync(bench, true);

    bench_wait(bench, 3 * FIELD - 1);
    expect_edges(bench, "GPO1", SIM_HIGH, opened, 0, 123456);
    expect_edges(bench, "XV5", SIM_LOW, closed, 250, 270, FIELD + 250, FIELD + 270, 2 * FIELD + 250,
                 2 * FIELD + 270);
    expect_edges(bench, "XSUBCK", SIM_LOW, closed + 2 * FIELD, 360, 366);
    bench_close(bench);
}

TEST(standby_ends_an_interval)
{
    struct bench *bench = running_camera();

    put(bench, 0x13, ENHANCED);
    set_sync(bench, false);
    put(bench, 0x00, 1);
    assert_int_equal(sim_next_field(bench->sim), SIM_NEVER);
    put(bench, 0x00, 4);
    int64_t start = set_sync(bench, true);

    assert_int_equal(sim_next_field(bench->sim), start + FIELD);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mode_2_rests_the_v_outputs_and_hides_vd),
        cmocka_unit_test(mode_3_keeps_playing_the_first_region),
        cmocka_unit_test(vd_words_land_at_the_two_edges_only),
        cmocka_unit_test(an_interval_is_one_field_for_the_trigger_word),
        cmocka_unit_test(sync_times_a_manual_exposure_and_its_readout),
        cmocka_unit_test(standby_ends_an_interval),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
