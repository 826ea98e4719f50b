/* The HBLK modes, wide H clocks, and the HCLK modes. */
#include "tests/sim/ad9992_bench.h"

#define SEQUENCE(offset) SEQUENCE_WORD(0, offset)
#define H1_LOW (1 << 21)

/* Records that many lines from just after the first tick of the next field, which it returns. */
static int64_t record_lines(struct bench *bench, int64_t lines, const char *pins)
{
    int64_t start = bench_fields(bench, 1);

    bench_watch(bench, pins);
    bench_wait(bench, lines * LINE - 1);
    return start;
}

/* The pixels of the line in which the pin has two edges, as stretches from one pixel to another. */
static void expect_clocked(const struct bench *bench, const char *pin, int64_t line_tick,
                           const int64_t *bounds, size_t count)
{
    size_t passed = 0;

    for (int64_t pixel = 0; pixel < LINE; pixel++) {
        passed += passed < count && bounds[passed] == pixel;
        assert_int_equal(bench_count_edges(bench, pin, line_tick + pixel, line_tick + pixel + 1),
                         2 * (passed % 2));
    }
}

#define expect_clocked(bench, pin, line_tick, ...) \
    expect_clocked(bench, pin, line_tick, (const int64_t[]){__VA_ARGS__}, \
                   COUNT_OF(((const int64_t[]){__VA_ARGS__})))

TEST(mode_1_repeats_its_toggles_between_start_and_end)
{
    struct bench *bench = running_camera();

    put(bench, SEQUENCE(0x00), 3 | 1 << 24);
    put(bench, SEQUENCE(0x17), PAIR(10, 70), PAIR(20, 2), PAIR(UNUSED, UNUSED));
    put(bench, SEQUENCE(0x1C), PAIR(2, 5), PAIR(12, 20));
    expect_edges(bench, "HBLK", SIM_HIGH, record_lines(bench, 2, "HBLK"), 10, 12, 15, 22, 30, 32,
                 35, 42, 50, 70, 110, 170);
    bench_close(bench);
}

TEST(mode_2_has_bursts_in_repeat_areas)
{
    struct bench *bench = running_camera();

    put(bench, 0x30, 4 | 40 << 8 | 1 << 16);
    put(bench, SEQUENCE(0x00), 3 | 2 << 24);
    put(bench, SEQUENCE(0x17), PAIR(0, 60), PAIR(20, 2) | H1_LOW);
    put(bench, SEQUENCE(0x19), PAIR(0x321, 0x104), PAIR(0x005, 0)); /* H1 in areas 0, 1 and 2 */
    put(bench, SEQUENCE(0x1C), PAIR(0x002, 0x030), PAIR(0x100, 0)); /* H2 */
    put(bench, SEQUENCE(0x1F), PAIR(2, 8), 14, 0x02); /* odd lines have areas 2 and 0 */
    int64_t start = record_lines(bench, 2, "HBLK H1 H2 H3");

    expect_edges(bench, "HBLK", SIM_LOW, start, 60, 100, 160);
    bench_wait(bench, 1); /* for the edges within the last pixel */
    expect_clocked(bench, "H1", start, 2, 3, 8, 10, 14, 17, 22, 26, 34, 35, 60);
    expect_clocked(bench, "H3", start, 2, 3, 8, 10, 14, 17, 22, 26, 34, 35, 60);
    expect_clocked(bench, "H2", start, 2, 4, 28, 31, 60);
    expect_clocked(bench, "H1", start + LINE, 2, 7, 22, 23, 28, 30, 34, 37, 60);
    expect_clocked(bench, "H2", start + LINE, 14, 15, 22, 24, 60);
    bench_close(bench);
}

TEST(wide_clocks_fill_the_gaps_in_mode_0)
{
    struct bench *bench = running_camera();

    put(bench, 0x34, 3 << 4);
    put(bench, SEQUENCE(0x1C), PAIR(0, 11), PAIR(23, 98));
    int64_t start = record_lines(bench, 1, "H1 H2");

    /* The last pixel's second edge is yet to come. */
    expect_edges(bench, "H1", SIM_HIGH, start, 11, 14, 17, 20, 98, 98, 99);
    expect_edges(bench, "H2", SIM_LOW, start, 11, 14, 17, 20, 98, 98, 99);
    bench_close(bench);
}

TEST(wide_clocks_fill_the_gaps_in_mode_1)
{
    struct bench *bench = running_camera();

    put(bench, 0x34, 2 << 4);
    put(bench, SEQUENCE(0x00), 3 | 1 << 24);
    put(bench, SEQUENCE(0x17), PAIR(0, 100), PAIR(41, 2) | H1_LOW);
    put(bench, SEQUENCE(0x1C), PAIR(5, 13));
    expect_edges(bench, "H1", SIM_HIGH, record_lines(bench, 1, "H1"), 5, 7, 9, 11, 46, 48, 50, 52);
    bench_close(bench);
}

TEST(hclk_modes_wire_the_eight_pins)
{
    static const char *const pins[] = {"H1", "H2", "H3", "H4", "H5", "H6", "H7", "H8"};
    static const int rises[][8] = {
        {4, 40, 4, 40, 4, 40, 4, 40}, {4, 10, 4, 10, 4, 10, 4, 10}, {4, 40, 4, 40, 10, 50, 10, 50}};
    struct bench *bench = running_camera();

    put(bench, 0x30, 4 | 40 << 8 | 1 << 16, 10 | 50 << 8 | 1 << 16);
    for (unsigned mode = 0; mode < 3; mode++) {
        put(bench, 0x23, 0x80U << mode);
        int64_t start = record_lines(bench, 1, "H1 H2 H3 H4 H5 H6 H7 H8");

        bench_wait(bench, 5); /* into the next line's blanking */
        for (size_t i = 0; i < COUNT_OF(pins); i++) {
            assert_int_equal(phase_of(bench, pins[i], start + 50, SIM_HIGH), rises[mode][i]);
            assert_int_equal(bench_level(bench, pins[i]), i % 2 ? SIM_HIGH : SIM_LOW);
        }
    }
    put(bench, 0x36, 0x1011);
    assert_int_equal(bench_level(bench, "H7"), SIM_FLOATING);
    assert_int_equal(bench_level(bench, "H8"), SIM_HIGH);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mode_1_repeats_its_toggles_between_start_and_end),
        cmocka_unit_test(mode_2_has_bursts_in_repeat_areas),
        cmocka_unit_test(wide_clocks_fill_the_gaps_in_mode_0),
        cmocka_unit_test(wide_clocks_fill_the_gaps_in_mode_1),
        cmocka_unit_test(hclk_modes_wire_the_eight_pins),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
