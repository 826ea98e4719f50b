/* High-speed vertical transfers, programmed and dynamic. */
#include <time.h>

#include "tests/sim/vsp01m_bench.h"

/* The data sheet gives no line length; with this one, line 80 meets the counts of Table 58. */
#define SWEEP_LINE INT64_C(2592)

TEST(tables_57_and_58_clearing_sweep)
{
    struct bench *bench = open_frame();

    /* Table 57, with the rows that it leaves out made to undo the others. */
    put(bench, 0x100, 0x0601, 0x2215, 0x4829, 0x243D, HS(91, V2N, 1), HS(111, V0N, 0),
        HS(131, V3N, 1), HS(151, V1N, 0), 0xE0B3);
    put(bench, 0x29, 0x3C);
    put(bench, 0x200, EOL(SWEEP_LINE - 1));
    put(bench, 0x210, START_HS(561, 1), EOL(SWEEP_LINE - 1));
    put(bench, 0x220, STOP_HS(2432), EOL(SWEEP_LINE - 1));
    put(bench, 0x180, CALL(1, 0x210), VA_DO(1, INITIALIZE), CALL(2, 0x200), CALL(80, 0x220),
        CALL(81, 0x200), VA_DO(91, END_FRAME));

    int64_t origin = start(bench), last_cycle = origin + 79 * SWEEP_LINE + 2435 - 179;

    bench_watch(bench, "V0N V1N V2N V3N");
    bench_wait(bench, 564 + 180);
    expect_edges(bench, "V2N", SIM_LOW, origin, 564, 564 + 90, 564 + 180);
    expect_edges(bench, "V0N", SIM_HIGH, origin, 564 + 20, 564 + 110);
    expect_edges(bench, "V3N", SIM_LOW, origin, 564 + 40 + 1, 564 + 130);
    expect_edges(bench, "V1N", SIM_HIGH, origin, 564 + 60, 564 + 150);
    bench_watch(bench, "");
    sim_run(bench->sim, last_cycle - 1);
    bench_watch(bench, "V2N");
    bench_fields(bench, 1);
    expect_edges(bench, "V2N", SIM_LOW, last_cycle, 0, 90);
    bench_close(bench);
}

/* V0N is low at counts 1 to 4, and V2N at 3 to 7, of a cycle of 10. */
static void put_short_loop(struct bench *bench, uint32_t address)
{
    put(bench, address, HS(1, V0N, 0), HS(3, V2N, 0), HS(5, V0N, 1), HS(8, V2N, 1), REPEAT(9));
}

TEST(each_loop_ends_three_pixels_after_its_stop)
{
    for (uint32_t number = 1; number <= 4; number++) {
        struct bench *bench = open_frame();

        put_short_loop(bench, 0x100 + 32 * (number - 1));
        put(bench, 0x200, START_HS(50, number), STOP_HS(70), EOL(LINE - 1));

        int64_t origin = start(bench);

        bench_watch(bench, "V0N V2N");
        bench_wait(bench, LINE);
        expect_edges(bench, "V0N", SIM_LOW, origin, 53, 57, 63, 67, 73);
        expect_edges(bench, "V2N", SIM_LOW, origin, 55, 60, 65, 70);
        bench_close(bench);
    }
}

TEST(a_delay_crosses_the_end_of_a_cycle)
{
    struct bench *bench = open_frame();

    put(bench, 0x29, 0x3E);
    put(bench, 0x100, HS(5, V0N, 0), HS(8, V0N, 1) | HS_DELAY(3), REPEAT(9));
    put(bench, 0x200, START_HS(50, 1), STOP_HS(70), EOL(LINE - 1));

    int64_t origin = start(bench);

    bench_watch(bench, "V0N");
    bench_wait(bench, LINE);
    expect_edges(bench, "V0N", SIM_HIGH, origin, 63, 67, 73);
    bench_close(bench);
}

/* The loop runs from line 2 to line 20, in an event that counts the rises of V2N. */
static struct bench *open_zoom(uint32_t event)
{
    struct bench *bench = open_frame();

    put_short_loop(bench, 0x100);
    put(bench, 0x210, START_HS(50, 1), EOL(LINE - 1));
    put(bench, 0x220, STOP_HS(49), EOL(LINE - 1));
    put(bench, 0x182, CALL(2, 0x210), VA_DO(2, event), CALL(3, 0x200), CALL(20, 0x220),
        CALL(21, 0x200), VA_DO(21, END_EVENT), VA_DO(LINES + 1, END_FRAME));
    put(bench, 0x30, 0x05);
    put(bench, 0x33, V2N);
    return bench;
}

TEST(table_62_lets_29_transfers_through)
{
    struct bench *bench = open_zoom(EVENT1);

    put(bench, 0x39, 29);

    int64_t origin = start(bench) + AT(2, 53);

    bench_watch(bench, "V0N V2N");
    bench_fields(bench, 1);
    assert_int_equal(bench_count_edges(bench, "V0N", origin, origin + 290), 2 * 29);
    assert_int_equal(bench_count_edges(bench, "V2N", origin, origin + 290), 2 * 29);
    assert_int_equal(bench->edge_count, 4 * 29);
    bench_close(bench);
}

TEST(an_event_opens_and_closes_on_its_counts)
{
    struct bench *bench = open_zoom(EVENT2);

    put(bench, 0x3B, 300 & 63, 300 >> 6);
    put(bench, 0x3D, 302 & 63, 302 >> 6);

    int64_t origin = start(bench) + AT(2, 53) + 3000;

    bench_watch(bench, "V0N V2N");
    bench_fields(bench, 1);
    expect_edges(bench, "V0N", SIM_LOW, origin, 0, 4, 10, 14);
    expect_edges(bench, "V2N", SIM_LOW, origin, 2, 7, 12, 17);

    /* Counting the falls, it opens and closes in the middle of a transfer. */
    put(bench, 0x33, 0x20 | V2N);
    bench_watch(bench, "V0N");
    bench_wait(bench, FIELD - 1);
    expect_edges(bench, "V0N", SIM_LOW, origin + FIELD, 0, 4, 10);
    bench_close(bench);
}

TEST(after_its_end_an_event_holds_nothing_back)
{
    struct bench *bench = open_zoom(EVENT1);

    put(bench, 0x185, VA_DO(10, END_EVENT), CALL(20, 0x220), CALL(21, 0x200));

    int64_t origin = start(bench);

    bench_watch(bench, "V0N");
    sim_run(bench->sim, origin + AT(10, 9));
    expect_edges(bench, "V0N", SIM_LOW, origin, AT(10, 3), AT(10, 7));
    bench_close(bench);
}

/* Line by line and cycle by cycle this would be some 10^10 steps. */
TEST(an_hour_of_sweeps_and_idle_lines_takes_moments)
{
    struct bench *bench = open_frame();
    clock_t began = clock();

    put_short_loop(bench, 0x100);
    put(bench, 0x200, HA(10, HD, 0), HA(20, HD, 1), EOL(4999));
    put(bench, 0x210, HA(10, VD, 0), HA(20, VD, 1), START_HS(50, 1), EOL(4999));
    put(bench, 0x220, STOP_HS(49), START_HS(100, 1), STOP_HS(3999), EOL(4999));
    put(bench, 0x180, CALL(1, 0x210), VA_DO(1, INITIALIZE), CALL(2, 0x200), CALL(2000, 0x220),
        CALL(3000, 0x200), VA_DO(4001, END_FRAME));
    start(bench);
    bench_watch(bench, "VD SUBN P1 MSHUT");
    bench_wait(bench, INT64_C(3600) * CLOCK_HZ);
    assert_int_equal(bench->sim->fields, 3601);
    assert_int_equal(bench->edge_count, 2 * 3600);
    assert_true(clock() - began < 3 * CLOCKS_PER_SEC);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_57_and_58_clearing_sweep),
        cmocka_unit_test(each_loop_ends_three_pixels_after_its_stop),
        cmocka_unit_test(a_delay_crosses_the_end_of_a_cycle),
        cmocka_unit_test(table_62_lets_29_transfers_through),
        cmocka_unit_test(an_event_opens_and_closes_on_its_counts),
        cmocka_unit_test(after_its_end_an_event_holds_nothing_back),
        cmocka_unit_test(an_hour_of_sweeps_and_idle_lines_takes_moments),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
