/* SUBN, and the pins on the frame counter. */
#include "tests/sim/vsp01m_bench.h"

/* The frame of the data sheet's examples. It gives no line length. */
#define LONG_LINE INT64_C(1000)
#define LONG_FIELD (1259 * LONG_LINE)
#define LONG_AT(frame, line, pixel) (((frame)-1) * LONG_FIELD + ((line)-1) * LONG_LINE + (pixel))

/* VA1 starts the frame counter; VA2, which follows it, leaves the counter and the pins alone. */
static struct bench *open_example(void)
{
    struct bench *bench = open_frame();

    put(bench, 0x22, 0x05);
    put(bench, 0x200, EOL(LONG_LINE - 1));
    put(bench, 0x182, VA_DO(1, COUNT_RESET), VA_DO(1, R_UPDATE), VA_DO(1260, END_FRAME));
    put(bench, 0x190, CALL(1, 0x200), VA_DO(1260, END_FRAME));
    return bench;
}

static int64_t run_example(struct bench *bench, const char *pins, int fields)
{
    bench_watch(bench, pins);

    int64_t origin = start(bench);

    put(bench, 0x36, 1);
    bench_fields(bench, fields);
    return origin;
}

/* Table 73: 28 lines of pulses from `first_line`, of which the last has a second pulse. */
static void check_subn_case(const uint32_t changes[4][2], int64_t first_line, int64_t end_line)
{
    struct bench *bench = open_example();
    int64_t edges[2 * 29];
    size_t count = 0;

    put(bench, 0x00, 0x08);
    put(bench, 0x8C, 50, 0, 0, 16, 1, 2, 52, 2, 0, 18, 3); /* Table 67: 50, 80, 180 and 210 */
    put(bench, 0x97, 2);
    for (uint32_t i = 0; i < 4; i++)
        put_subn_change(bench, i + 1, changes[i][0], changes[i][1]);
    for (int64_t line = 1; line <= 1259; line++) {
        if ((line - first_line + 1259) % 1259 < 28) {
            edges[count++] = LONG_AT(1, line, 50);
            edges[count++] = LONG_AT(1, line, 80);
        }
        if (line == end_line - 1) {
            edges[count++] = LONG_AT(1, line, 180);
            edges[count++] = LONG_AT(1, line, 210);
        }
    }
    assert_int_equal(count, COUNT_OF(edges));

    int64_t origin = run_example(bench, "SUBN", 1);

    bench_expect_edges(bench, "SUBN", SIM_LOW, origin, edges, count);
    bench_close(bench);
}

TEST(table_74_pulses_before_the_readout)
{
    check_subn_case((const uint32_t[][2]){{1, 0}, {4, 1}, {31, 3}, {32, 0}}, 4, 32);
}

TEST(table_75_pulses_across_the_end_of_the_frame)
{
    check_subn_case((const uint32_t[][2]){{1, 1}, {27, 3}, {28, 0}, {1259, 1}}, 1259, 28);
}

TEST(table_76_pulses_after_the_readout)
{
    check_subn_case((const uint32_t[][2]){{1, 0}, {36, 1}, {63, 3}, {64, 0}}, 36, 64);
}

TEST(a_pattern_outlasts_its_field_and_follows_real_time_writes)
{
    struct bench *bench = open_frame();

    put_subn_point(bench, 3, 180, 0);
    put_subn_point(bench, 4, 210, 1);
    put_subn_change(bench, 1, 2, 0);
    put_subn_change(bench, 2, LINES, 2);

    int64_t origin = start(bench);

    bench_watch(bench, "SUBN");
    bench_wait(bench, FIELD + 190);
    put_subn_point(bench, 4, 200, 1);
    bench_wait(bench, 5 * LINE);
    expect_edges(bench, "SUBN", SIM_LOW, origin, AT(LINES, 180), AT(LINES, 210), FIELD + 180,
                 FIELD + 200);
    bench_close(bench);
}

TEST(table_78_substrate_switch)
{
    struct bench *bench = open_example();

    put(bench, 0x7C, 43, 19, 1, 1, 35, 0, 2, 0, 1, 0, 2, 1, 7, 0, 3);

    int64_t origin = run_example(bench, "SUBSW1 SUBSW2", 4);

    expect_edges(bench, "SUBSW1", SIM_HIGH, origin, LONG_AT(1, 1259, 0), LONG_AT(2, 35, 0));
    expect_edges(bench, "SUBSW2", SIM_HIGH, origin, LONG_AT(2, 1, 0), LONG_AT(3, 7, 0));
    bench_close(bench);
}

TEST(table_80_mechanical_shutter)
{
    struct bench *bench = open_example();

    put(bench, 0x40, 0x04, 0x0E, 0x0A, 0x27, 0x02, 0x02);
    put(bench, 0x46, 0x10, 0x06, 0x16, 0x27, 0x02, 0x00);

    int64_t origin = run_example(bench, "MSHUT", 3);

    expect_edges(bench, "MSHUT", SIM_HIGH, origin, LONG_AT(1, 1253, 900), LONG_AT(1, 1259, 400));
    bench_close(bench);
}

TEST(table_82_strobe_and_four_more_points)
{
    struct bench *bench = open_example();

    put_point(bench, 0x4C, 1, 1257, 200, 1);
    put_point(bench, 0x52, 2, 1, 500, 0);
    put_point(bench, 0x58, 2, 4, 800, 1);
    put_point(bench, 0x5E, 2, 31, 300, 0);
    put_point(bench, 0x64, 3, 9, 0, 1);
    put_point(bench, 0x6A, 3, 9, 999, 0);
    put_point(bench, 0x70, 33, 1, 1, 1);
    put_point(bench, 0x76, 62, 2, 2, 0);

    int64_t origin = run_example(bench, "STROBE", 70);

    expect_edges(bench, "STROBE", SIM_HIGH, origin, LONG_AT(1, 1257, 200), LONG_AT(2, 1, 500),
                 LONG_AT(2, 4, 800), LONG_AT(2, 31, 300), LONG_AT(3, 9, 0), LONG_AT(3, 9, 999),
                 LONG_AT(33, 1, 1), LONG_AT(62, 2, 2));
    bench_close(bench);
}

TEST(the_top_bits_of_a_point_count)
{
    struct bench *bench = open_example();

    put(bench, 0x200, EOL(8191));
    put(bench, 0x184, VA_DO(4095, END_FRAME));
    put_point(bench, 0x40, 1, 4094, 8191, 1);

    int64_t origin = run_example(bench, "MSHUT", 1);

    expect_edges(bench, "MSHUT", SIM_HIGH, origin, 4094 * 8192 - 1);
    bench_close(bench);
}

TEST(the_frame_counter_stays_at_63)
{
    struct bench *bench = open_example();

    put_point(bench, 0x40, 63, 2, 10, 1);
    put_point(bench, 0x46, 63, 3, 10, 0);

    int64_t origin = run_example(bench, "MSHUT", 64);

    expect_edges(bench, "MSHUT", SIM_HIGH, origin, LONG_AT(63, 2, 10), LONG_AT(63, 3, 10),
                 LONG_AT(64, 2, 10), LONG_AT(64, 3, 10));
    bench_close(bench);
}

TEST(the_frame_counter_needs_its_enable_and_then_a_reset)
{
    struct bench *bench = open_example();

    put(bench, 0x22, 0x01);
    put_point(bench, 0x40, 1, 2, 10, 1);
    put_point(bench, 0x46, 2, 3, 10, 0);
    run_example(bench, "MSHUT", 1);
    put(bench, 0x22, 0x05);
    bench_fields(bench, 3);
    expect_no_edges(bench, "MSHUT");

    put(bench, 0x21, 0x18);
    pulse_low(bench, SIM_SYNC);

    int64_t origin = bench_fields(bench, 1);

    bench_fields(bench, 3);
    expect_edges(bench, "MSHUT", SIM_HIGH, origin, LONG_AT(1, 2, 10), LONG_AT(2, 3, 10));
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_74_pulses_before_the_readout),
        cmocka_unit_test(table_75_pulses_across_the_end_of_the_frame),
        cmocka_unit_test(table_76_pulses_after_the_readout),
        cmocka_unit_test(a_pattern_outlasts_its_field_and_follows_real_time_writes),
        cmocka_unit_test(table_78_substrate_switch),
        cmocka_unit_test(table_80_mechanical_shutter),
        cmocka_unit_test(table_82_strobe_and_four_more_points),
        cmocka_unit_test(the_top_bits_of_a_point_count),
        cmocka_unit_test(the_frame_counter_stays_at_63),
        cmocka_unit_test(the_frame_counter_needs_its_enable_and_then_a_reset),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
