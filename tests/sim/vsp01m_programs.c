/* HA and VA programs, frame switching, slave operation and TRIG. */
#include "tests/sim/vsp01m_bench.h"

static struct sim_stretch plain_lines(const void *context, unsigned program, int64_t line)
{
    (void)context;
    (void)program;
    return (struct sim_stretch){LINES - line, LINE, 0};
}

TEST(table_47_horizontal_memory)
{
    struct bench *bench = open_slave(plain_lines);

    put(bench, 0x29, 0x3C);
    put(bench, 0x200, 0x03200A, 0x072028, 0x036033, 0x14203F, 0x044040, 0x002064, 0x004096,
        0x0760F1, 0x0300FA, 0x070118, 0x3FFFFF);

    int64_t origin = start_slave(bench);

    bench_watch(bench, "CLPOB HBLK V0N V1N CLPDM");
    bench_wait(bench, LINE + 45);
    expect_edges(bench, "CLPOB", SIM_LOW, origin, 10, 40, LINE + 10, LINE + 40);
    expect_edges(bench, "HBLK", SIM_LOW, origin, 51, 241);
    expect_edges(bench, "V0N", SIM_HIGH, origin, 64, 100);
    expect_edges(bench, "V1N", SIM_HIGH, origin, 64, 150);
    expect_edges(bench, "CLPDM", SIM_LOW, origin, 250, 280);
    bench_close(bench);
}

/* With the two misprints put right: VA1-6 calls word 0, and VA1-7 has the next address. */
TEST(table_52_vertical_memory)
{
    struct bench *bench = open_slave(plain_lines);

    put(bench, 0x22, 0x05);
    put_point(bench, 0x40, 1, 3, 70, 1);
    put(bench, 0x200, HA(20, V0N, 0), HA(30, V0N, 1), EOL(8191));
    put(bench, 0x210, HA(40, V2N, 0), EOL(8191));
    put(bench, 0x21D, HA(50, V2N, 1), EOL(8191));
    put(bench, 0x233, HA(60, V2N, 0), EOL(8191));
    put(bench, 0x180, 0x000001, 0x220001, 0x2E0001, 0x010021, 0x01D022, 0x033023, 0x000024,
        0x3E0FFF);

    int64_t origin = start_slave(bench);

    bench_watch(bench, "V0N V2N MSHUT");
    bench_fields(bench, 1);
    expect_edges(bench, "V2N", SIM_LOW, origin, AT(33, 40), AT(34, 50), AT(35, 60), FIELD);
    expect_edges(bench, "MSHUT", SIM_HIGH, origin, AT(3, 70), FIELD);
    assert_int_equal(bench_count_edges(bench, "V0N", origin, origin + AT(33, 0)), 2 * 32);
    assert_int_equal(bench_count_edges(bench, "V0N", origin + AT(33, 0), origin + AT(36, 0)), 0);
    assert_int_equal(bench_count_edges(bench, "V0N", origin + AT(36, 0), SIM_NEVER), 2 * 5);
    bench_close(bench);
}

TEST(delays_put_four_edges_on_one_pixel_and_cross_the_end_of_a_line)
{
    struct bench *bench = open_frame();

    put(bench, 0x200, HA(97, V0N, 0) | HA_DELAY(3), HA(98, V2N, 0) | HA_DELAY(2),
        HA(99, V4N, 0) | HA_DELAY(1), HA(100, V12N, 0), HA(LINE - 2, V0N, 1) | HA_DELAY(3),
        EOL(LINE - 1));

    int64_t origin = start(bench);

    bench_watch(bench, "V0N V2N V4N V12N");
    bench_wait(bench, LINE + 50);
    expect_edges(bench, "V0N", SIM_LOW, origin, 100, LINE + 1);
    expect_edges(bench, "V2N", SIM_LOW, origin, 100);
    expect_edges(bench, "V4N", SIM_LOW, origin, 100);
    expect_edges(bench, "V12N", SIM_LOW, origin, 100);
    bench_close(bench);
}

TEST(a_masters_lengths_come_from_eol_eof_and_the_preset)
{
    struct bench *bench = open_frame();

    put(bench, 0x34, 6);
    put(bench, 0x200, HA(16, HD, 0), HA(26, HD, 1), EOL(100 - 1 + 6));
    put(bench, 0x210, HA(16, HD, 0), HA(26, HD, 1), EOL(50 - 1 + 6));
    put(bench, 0x182, CALL(3, 0x210), VA_DO(3 + 1, END_FRAME));
    assert_int_equal(start(bench), 1);
    bench_watch(bench, "HD");
    assert_int_equal(bench_fields(bench, 1), 1 + 250);
    expect_edges(bench, "HD", SIM_LOW, 1, 10, 20, 110, 120, 210, 220);
    bench_close(bench);
}

/* Frame n has n + 1 lines. */
static void load_eight_frames(struct bench *bench)
{
    for (uint32_t frame = 0; frame < 8; frame++)
        put(bench, 0x180 + 16 * frame, CALL(1, 0x200), VA_DO(frame + 2, END_FRAME));
}

static int64_t lines_of_next_field(struct bench *bench)
{
    int64_t tick = bench_fields(bench, 1);

    return (sim_next_field(bench->sim) - tick) / LINE;
}

TEST(the_frame_changes_between_fields_if_a_selector_allows)
{
    struct bench *bench = open_frame();

    load_eight_frames(bench);
    start(bench);
    for (uint32_t frame = 1; frame < 8; frame++) {
        int64_t tick = sim_next_field(bench->sim);

        put(bench, 0x36, frame);
        assert_int_equal(sim_next_field(bench->sim), tick);
        assert_int_equal(lines_of_next_field(bench), frame + 1);
    }
    put(bench, 0x22, 0x00);
    put(bench, 0x36, 2);
    assert_int_equal(lines_of_next_field(bench), 8);
    put(bench, 0x22, 0x02);
    assert_int_equal(lines_of_next_field(bench), 3);
    bench_close(bench);
}

/* Frame n has n + 2 lines, and then one of half the length. */
static struct sim_stretch lines_by_frame(const void *context, unsigned program, int64_t line)
{
    (void)context;
    if (!line)
        return (struct sim_stretch){program + 2, LINE, 0};
    return (struct sim_stretch){line == program + 2, LINE / 2, 0};
}

TEST(a_slave_follows_the_boards_lengths)
{
    struct bench *bench = open_slave(lines_by_frame);

    put(bench, 0x200, HA(10, VD, 1), HA(11, HD, 1), EOL(8191));
    put(bench, 0x190, CALL(1, 0x200), VA_DO(4095, END_FRAME));
    bench_watch(bench, "VD HD");
    start_slave(bench);
    put(bench, 0x36, 1);
    assert_int_equal(bench_fields(bench, 1), 1 + 750);
    expect_edges(bench, "VD", SIM_LOW, 1, 0, 300, 750);
    expect_edges(bench, "HD", SIM_LOW, 1, 0, 150, 300, 450, 600, 675, 750);
    assert_int_equal(sim_next_field(bench->sim), 1 + 750 + 1050);
    bench_close(bench);
}

TEST(a_slave_counts_six_clocks_after_the_chosen_edge)
{
    struct bench *bench = open_slave(plain_lines);

    put(bench, 0x34, 2);
    put(bench, 0x200, HA(20, V0N, 0), EOL(8191));
    put(bench, 0x20, 0x09);
    bench_watch(bench, "VD V0N");
    bench_wait(bench, 100);
    expect_edges(bench, "VD", SIM_HIGH, 1, 0);
    expect_edges(bench, "V0N", SIM_LOW, 1, 6 + 20 - 2);
    bench_close(bench);
}

TEST(a_slave_with_no_timing_master_has_no_fields)
{
    struct bench *bench = open_frame();

    put(bench, 0x20, 0x01);
    bench_wait(bench, 3 * FIELD);
    assert_int_equal(bench->sim->fields, 0);
    assert_int_equal(sim_next_field(bench->sim), SIM_NEVER);
    assert_int_equal(bench_level(bench, "HD"), SIM_FLOATING);
    bench_close(bench);
}

static struct sim_stretch drifting_vd(const void *context, unsigned program, int64_t line)
{
    static const int64_t delays[] = {0, 2, 3, LINE / 2, LINE - 4, LINE - 3};
    const struct bench *bench = context;

    (void)program;
    return (struct sim_stretch){LINES - line, LINE, delays[(bench->sim->fields - 1) % 6]};
}

TEST(the_field_index_comes_from_the_phase_of_vd_or_a_register)
{
    struct bench *bench = open_slave(drifting_vd);

    put(bench, 0x22, 0x21);
    put(bench, 0x2F, 3 << 3 | 2);
    bench_watch(bench, "FIELD");
    start_slave(bench);
    bench_fields(bench, 5);
    expect_edges(bench, "FIELD", SIM_HIGH, 1, 2 * FIELD, 5 * FIELD);
    put(bench, 0x35, 1);
    assert_int_equal(bench_level(bench, "FIELD"), SIM_LOW);
    put(bench, 0x22, 0x29);
    assert_int_equal(bench_level(bench, "FIELD"), SIM_HIGH);
    put(bench, 0x22, 0x39);
    assert_int_equal(bench_level(bench, "FIELD"), SIM_LOW);
    bench_close(bench);
}

TEST(trig_runs_its_frame_once)
{
    struct bench *bench = open_frame();

    load_eight_frames(bench);
    put(bench, 0x36, 7 << 3 | 1);

    int64_t origin = start(bench);

    bench_wait(bench, 100);
    pulse_low(bench, SIM_SYNC);
    assert_int_equal(sim_next_field(bench->sim), origin + 2 * LINE);
    put(bench, 0x21, 0x0C);
    pulse_low(bench, SIM_SYNC);
    assert_int_equal(lines_of_next_field(bench), 8);
    assert_int_equal(bench->sim->field_tick, origin + 101);
    assert_int_equal(lines_of_next_field(bench), 2);
    bench_close(bench);
}

TEST(trig_holds_the_generator)
{
    struct bench *bench = open_frame();

    put(bench, 0x200, HA(100, V0N, 0), EOL(LINE - 1));
    put(bench, 0x20, 0x02);
    put(bench, 0x21, 0x03);

    int64_t origin = start(bench);

    bench_watch(bench, "V0N");
    bench_wait(bench, 50);
    sim_input(bench->sim, SIM_SYNC, false);
    assert_int_equal(sim_next_field(bench->sim), SIM_NEVER);
    put(bench, 0x3FF, 1); /* nothing reads the memory now */
    bench_wait(bench, 5 * FIELD);
    sim_input(bench->sim, SIM_SYNC, true);
    assert_int_equal(bench_fields(bench, 1), origin + 6 * FIELD);
    expect_edges(bench, "V0N", SIM_LOW, origin, 5 * FIELD + 100, 6 * FIELD);
    bench_close(bench);
}

TEST(table_86_long_exposure)
{
    struct bench *bench = open_frame();

    load_eight_frames(bench);
    put(bench, 0x36, 6 << 3);

    int64_t origin = start(bench);

    put(bench, 0x21, 0x0E);
    bench_wait(bench, CLOCK_HZ);
    assert_int_equal(bench->sim->fields, 1);
    sim_input(bench->sim, SIM_SYNC, false);
    assert_int_equal(lines_of_next_field(bench), 7);
    assert_int_equal(bench->sim->field_tick, origin + CLOCK_HZ + 1);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_47_horizontal_memory),
        cmocka_unit_test(table_52_vertical_memory),
        cmocka_unit_test(delays_put_four_edges_on_one_pixel_and_cross_the_end_of_a_line),
        cmocka_unit_test(a_masters_lengths_come_from_eol_eof_and_the_preset),
        cmocka_unit_test(the_frame_changes_between_fields_if_a_selector_allows),
        cmocka_unit_test(a_slave_follows_the_boards_lengths),
        cmocka_unit_test(a_slave_counts_six_clocks_after_the_chosen_edge),
        cmocka_unit_test(a_slave_with_no_timing_master_has_no_fields),
        cmocka_unit_test(the_field_index_comes_from_the_phase_of_vd_or_a_register),
        cmocka_unit_test(trig_runs_its_frame_once),
        cmocka_unit_test(trig_holds_the_generator),
        cmocka_unit_test(table_86_long_exposure),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
