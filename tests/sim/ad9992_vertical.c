/* Groups, the ways to mix their patterns, alternation, freezing, and the multiplier. */
#include "tests/sim/ad9992_bench.h"

#define SEQUENCE(offset) (0x4C0 + (offset))
#define FIELD_AT(offset) (0x4E8 + (offset))
#define SWEEP (1 << 20)
#define MULTIPLIER (2 << 20)

/*
 * Six lines of 100 pixels. Groups A to D have patterns 0 to 3. In pattern n, XV1, XV2, XV3 and XV13
 * toggle at 1 + n and 5 + n, and the gate XV5 at 40 + n and 50 + n. Each group starts at pixel 10
 * with a length of 10. All outputs are in group A, which plays once, and start low.
 */
static struct bench *four_pattern_camera(void)
{
    struct bench *bench = ready_camera();
    const uint32_t sequence[40] = {
        [0x00] = 3,
        [0x01] = PAIR(100, 100),
        [0x09] = 1 << 5 | 2 << 10 | 3 << 15,
        [0x0A] = PAIR(10, 10),
        [0x0B] = 1,
        [0x0D] = PAIR(10, 10),
        [0x0F] = PAIR(10, 10),
        [0x11] = PAIR(10, 10),
    };

    put(bench, 0x25, 0);
    put(bench, 0x28, 4 | 1 << 5);
    for (uint32_t n = 0; n < 4; n++) {
        uint32_t clock = PAIR(1 + n, 5 + n);
        const uint32_t pattern[48] = {
            [0] = clock, [2] = clock, [4] = clock, [8] = PAIR(40 + n, 50 + n), [24] = clock};

        put_words(bench, PATTERN_WORD(n, 0), pattern, COUNT_OF(pattern));
    }
    put_words(bench, SEQUENCE(0), sequence, COUNT_OF(sequence));
    put(bench, FIELD_AT(0), 0, 0, 100, 0, 0, 0, 0, PAIR(0, 6), PAIR(0, UNUSED), 0);
    put(bench, FIELD_AT(0x0A), UNUSED, UNUSED, UNUSED, UNUSED, UNUSED, UNUSED);
    return bench;
}

/* Begins a field, and records that many lines from just after its first tick, which it returns. */
static int64_t record_lines(struct bench *bench, int64_t lines, const char *pins)
{
    int64_t start = bench->sim->now;

    pulse_sync(bench);
    bench_watch(bench, pins);
    bench_wait(bench, lines * LINE - 1);
    return start;
}

static void expect_pulses(struct bench *bench, const char *pin, int64_t start,
                          const char *each_line)
{
    for (int64_t line = 0; each_line[line]; line++)
        assert_int_equal(
            bench_count_edges(bench, pin, start + line * LINE, start + (line + 1) * LINE),
            2 * (each_line[line] - '0'));
}

TEST(each_group_has_its_own_settings)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x04), 0x2, 0, 0x1000); /* XV2 high in B, XV13 high in D */
    put(bench, SEQUENCE(0x07), 1 << 2 | 2 << 4 | 2 << 8,
        3); /* XV2 in B, XV3 and XV5 in C, XV13 in D */
    put(bench, SEQUENCE(0x0D), PAIR(20, 12), PAIR(7, 2), PAIR(30, 10), PAIR(7, 1), PAIR(40, 20),
        PAIR(7, 3));
    int64_t start = record_lines(bench, 1, "XV1 XV2 XV3 XV5 XV13");

    expect_edges(bench, "XV1", SIM_HIGH, start, 11, 15);
    expect_edges(bench, "XV2", SIM_LOW, start, 22, 26, 34, 38);
    expect_edges(bench, "XV3", SIM_HIGH, start, 33, 37);
    expect_edges(bench, "XV5", SIM_HIGH, start, 72, 82);
    expect_edges(bench, "XV13", SIM_LOW, start, 44, 48, 64, 68, 84, 88);
    bench_close(bench);
}

TEST(concatenation_merges_under_the_settings_of_group_a)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x00), 3 | 1 << 10);
    put(bench, SEQUENCE(0x07), 1);  /* ignored */
    put(bench, SEQUENCE(0x0D), 50); /* likewise */
    for (uint32_t n = 0; n < 4; n++)
        put(bench, PATTERN_WORD(n, 3), PAIR(21 + n, 31 + n));
    int64_t start = record_lines(bench, 1, "XV1 XV2 XV5");

    expect_edges(bench, "XV1", SIM_HIGH, start, 11, 12, 13, 14, 15, 16, 17, 18);
    expect_edges(bench, "XV2", SIM_HIGH, start, 11, 12, 13, 14, 15, 16, 17, 18, 31, 32, 33, 34, 41,
                 42, 43, 44);
    expect_edges(bench, "XV5", SIM_HIGH, start, 50, 60);

    put(bench, SEQUENCE(0x09), 1 << 5 | 1 << 10, PAIR(10, 40), 2); /* each pattern twice */
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 11, 12, 15, 16, 51, 52, 55,
                 56);
    bench_close(bench);
}

TEST(repeats_alternate_over_two_three_and_four_lines)
{
    static const char *const group_a[] = {"111111", "121212", "123123", "123412"};
    static const char *const group_b[] = {"555555", "565656", "566566", "565656"};
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x07), 1 << 2);
    put(bench, SEQUENCE(0x0B), PAIR(1, 2), PAIR(3, 4), PAIR(10, 10), PAIR(6, 5));
    put(bench, FIELD_AT(3), PAIR(0, 1)); /* a new region does not restart the turns */
    for (uint32_t mode = 0; mode < 4; mode++) {
        put(bench, SEQUENCE(0x00), 3 | mode << 14);
        int64_t start = record_lines(bench, 6, "XV1 XV2");

        expect_pulses(bench, "XV1", start, group_a[mode]);
        expect_pulses(bench, "XV2", start, group_b[mode]);
    }
    bench_close(bench);
}

TEST(segments_follow_valtsel)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x20), 3 << 13);
    put(bench, SEQUENCE(0x0B), 4);
    put(bench, SEQUENCE(0x13), 0xC, 0xA, 0x3, 0x1); /* A B C D in even lines, D C A A in odd */
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 2, "XV1"), 11, 15, 22, 26, 33, 37, 44,
                 48, 114, 118, 123, 127, 131, 135, 141, 145);
    bench_close(bench);
}

TEST(eighteen_segments_are_the_most)
{
    struct bench *bench = four_pattern_camera();

    put(bench, PATTERN_WORD(3, 6), PAIR(2, 3)); /* XV4 moves only in pattern D */
    put(bench, FIELD_AT(1), SWEEP);
    put(bench, SEQUENCE(0x20), 3 << 13);
    put(bench, SEQUENCE(0x0B), 18);
    put(bench, SEQUENCE(0x13), 0x62000, 0x62000); /* bits 13, 17 and 18 */
    expect_edges(bench, "XV4", SIM_HIGH, record_lines(bench, 6, "XV4"), 142, 143, 182, 183);
    expect_no_breach(bench);
    put(bench, SEQUENCE(0x0B), 19);
    expect_edges(bench, "XV4", SIM_HIGH, record_lines(bench, 6, "XV4"), 142, 143, 182, 183);
    expect_breach(bench, "at most 18 segments");
    bench_close(bench);
}

TEST(inserted_pattern_replaces_one_repeat)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x0B), 3);
    put(bench, SEQUENCE(0x0D), PAIR(10, 20), PAIR(0, 2), PAIR(10, 10), PAIR(0, 3), PAIR(10, 10),
        PAIR(0, 1));
    put(bench, SEQUENCE(0x20), 7 << 15); /* B wins, and takes its own length */
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 11, 15, 22, 26, 41, 45);
    put(bench, SEQUENCE(0x20), 6 << 15);
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 11, 15, 21, 25, 33, 37);
    put(bench, SEQUENCE(0x20), 4 << 15);
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 14, 18, 21, 25, 31, 35);
    bench_close(bench);
}

TEST(freeze_drops_toggles)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x0B), 5); /* 11 15 21 25 31 35 41 45 51 55 */
    put(bench, SEQUENCE(0x13), PAIR(45, 52), PAIR(15, 25), PAIR(30, 40), PAIR(20, 22));
    put(bench, SEQUENCE(0x00), 3 | 0xB << 6);
    int64_t start = record_lines(bench, 1, "XV1 XV5");

    expect_edges(bench, "XV1", SIM_HIGH, start, 11, 25, 31, 35, 41, 55);
    expect_edges(bench, "XV5", SIM_HIGH, start, 50, 60);
    put(bench, SEQUENCE(0x00), 3 | 0x8 << 6); /* one toggle lost leaves the rest inverted */
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 11, 15, 25, 31, 35, 41, 45,
                 51, 55);
    bench_close(bench);
}

TEST(hold_delays_its_groups_and_the_others_freeze)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x00), 3 | 1 << 2 | 3 << 6);
    put(bench, SEQUENCE(0x07), 1 << 2);
    put(bench, SEQUENCE(0x0B), 3);          /* 11 15 21 25 31 35 */
    put(bench, SEQUENCE(0x0E), PAIR(0, 3)); /* 12 16 22 26 32 36 */
    put(bench, SEQUENCE(0x13), PAIR(15, 23), PAIR(38, 40));
    int64_t start = record_lines(bench, 1, "XV1 XV2");

    expect_edges(bench, "XV1", SIM_HIGH, start, 11, 15 + 8, 21 + 8, 25 + 8, 31 + 10, 35 + 10);
    expect_edges(bench, "XV2", SIM_HIGH, start, 12, 26, 32, 36);
    bench_close(bench);
}

TEST(hold_in_a_sweep_acts_once)
{
    struct bench *bench = four_pattern_camera();

    put(bench, FIELD_AT(1), SWEEP);
    put(bench, SEQUENCE(0x00), 3 | 1 << 2 | 1 << 6);
    put(bench, SEQUENCE(0x0A), PAIR(10, 100), 3);
    put(bench, SEQUENCE(0x13), PAIR(13, 20));
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 6, "XV1"), 11, 22, 118, 122, 218, 222);
    bench_close(bench);
}

TEST(last_repeat_has_its_own_length)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x00), 3 | 1 << 16);
    put(bench, SEQUENCE(0x0B), 2);
    put(bench, SEQUENCE(0x24), 4);
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 11, 15, 21);
    put(bench, PATTERN_WORD(0, 1), PAIR(12, 14));
    put(bench, SEQUENCE(0x24), 14);
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 1, "XV1"), 11, 15, 21, 25, 32, 34);
    bench_close(bench);
}

TEST(last_toggle_moves_every_clock_of_its_group)
{
    struct bench *bench = four_pattern_camera();

    put(bench, SEQUENCE(0x00), 3 | 1 << 20);
    put(bench, SEQUENCE(0x07), 1 << 2);
    put(bench, SEQUENCE(0x0B), 2, 0, PAIR(10, 10), PAIR(0, 1));
    put(bench, SEQUENCE(0x26), PAIR(8, 9));
    int64_t start = record_lines(bench, 1, "XV1 XV2 XV4 XV5");

    expect_edges(bench, "XV1", SIM_HIGH, start, 11, 15, 21, 25, 28);
    expect_edges(bench, "XV2", SIM_HIGH, start, 12, 16);
    expect_edges(bench, "XV4", SIM_HIGH, start, 28);
    expect_edges(bench, "XV5", SIM_HIGH, start, 50, 60);
    bench_close(bench);
}

TEST(multiplier_scales_the_toggles)
{
    struct bench *bench = four_pattern_camera();

    put(bench, PATTERN_WORD(0, 0), PAIR(2, 9));
    put(bench, FIELD_AT(1), MULTIPLIER);
    put(bench, SEQUENCE(0x0A), PAIR(0, 4), 9);
    int64_t start = record_lines(bench, 2, "XV1 XV5");

    expect_edges(bench, "XV1", SIM_HIGH, start, 8, 36, 108, 136);
    expect_edges(bench, "XV5", SIM_HIGH, start, 40, 50);
    put(bench, FIELD_AT(1), MULTIPLIER | SWEEP);
    put(bench, SEQUENCE(0x0A), PAIR(7, 60));
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 6, "XV1"), 127, 547);
    put(bench, SEQUENCE(0x0B), 8);
    expect_edges(bench, "XV1", SIM_HIGH, record_lines(bench, 6, "XV1"), 127);
    expect_breach(bench, "must equal the highest toggle, 9");
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_group_has_its_own_settings),
        cmocka_unit_test(concatenation_merges_under_the_settings_of_group_a),
        cmocka_unit_test(repeats_alternate_over_two_three_and_four_lines),
        cmocka_unit_test(segments_follow_valtsel),
        cmocka_unit_test(eighteen_segments_are_the_most),
        cmocka_unit_test(inserted_pattern_replaces_one_repeat),
        cmocka_unit_test(freeze_drops_toggles),
        cmocka_unit_test(hold_delays_its_groups_and_the_others_freeze),
        cmocka_unit_test(hold_in_a_sweep_acts_once),
        cmocka_unit_test(last_repeat_has_its_own_length),
        cmocka_unit_test(last_toggle_moves_every_clock_of_its_group),
        cmocka_unit_test(multiplier_scales_the_toggles),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
