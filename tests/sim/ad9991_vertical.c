/* Patterns, sequences, regions and gates. */
#include "tests/sim/ad9991_bench.h"

/* From the next field on, field 0 has that many lines, and its gate in the first. */
static struct bench *short_camera(uint32_t lines)
{
    struct bench *bench = running_camera();

    finish_field(bench);
    put(bench, 0x22, PAIR(8, 1));
    put2(bench, 0xD4, PAIR(lines, 100), 7, PAIR(0, UNUSED));
    return bench;
}

TEST(lines_and_the_last_line)
{
    struct bench *bench = short_camera(3);

    put2(bench, 0xD4, PAIR(3, 250));
    int64_t start = record_fields(bench, "VD HD V1 V2 V3", 1);

    expect_edges(bench, "VD", SIM_LOW, start, 0, 100);
    expect_edges(bench, "HD", SIM_LOW, start, 0, 8, 100, 108, 200, 208);
    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 115, 125, 215, 225);
    expect_edges(bench, "V2", SIM_LOW, start, 20, 30, 120, 130, 220, 230);
    expect_no_edges(bench, "V3");
    assert_int_equal(bench_fields(bench, 1) - start, 450);
    bench_close(bench);
}

TEST(every_toggle_of_every_group_through_every_sequence)
{
    static const uint32_t bases[] = {0x00, 0x0C, 0x18, 0x24, 0x30, 0x3C, 0x48, 0x54, 0x60, 0x70};
    static const char *const pins[] = {"V1", "V2", "V3", "V4", "V5", "V6"};

    for (uint32_t n = 0; n < 10; n++) {
        struct bench *bench = short_camera(2);
        uint32_t toggles = n < 8 ? 3 : 4, sequence = 9 - n;

        /* The toggles rise by one pixel in the order of memory. Only line 1 plays them. */
        put2(bench, bases[n], 0);
        for (uint32_t i = 0; i < 3 * toggles; i++)
            put2(bench, bases[n] + 1 + i, PAIR(2 * i + 1, 2 * i + 2));
        put2(bench, 0x80 + 8 * sequence, n << 4, PAIR(1, 0), PAIR(n, 100));
        put2(bench, 0xD0, sequence);
        put2(bench, 0xD6, 0xFFFFFF);
        int64_t start = bench_fields(bench, 1);

        bench_watch(bench, "V1 V2 V3 V4 V5 V6");
        finish_field(bench);
        for (int64_t v = 0; v < 6; v++)
            bench_expect_edges(bench, pins[v], SIM_HIGH, start + LINE + n + v * toggles,
                               (const int64_t[]){1, 2, 3, 4}, toggles);
        bench_close(bench);
    }
}

TEST(seven_regions)
{
    struct bench *bench = short_camera(8);

    for (uint32_t n = 1; n < 7; n++)
        put2(bench, 0x82 + 8 * n, PAIR(0, 100 + n));
    put2(bench, 0xD0, 1 << 6 | 2 << 12 | 3 << 18, 4 | 5 << 6 | 6 << 12, PAIR(1, 2), PAIR(3, 4));
    put2(bench, 0xD7, PAIR(5, 6));
    int64_t start = record_fields(bench, "HD", 1);

    expect_edges(bench, "HD", SIM_LOW, start, 0, 8, 100, 108, 201, 209, 303, 311, 406, 414, 510,
                 518, 615, 623, 721, 729);
    bench_close(bench);
}

TEST(odd_and_even_repeats)
{
    struct bench *bench = short_camera(3);

    put2(bench, 0x81, PAIR(3, 1));
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 115, 125, 135, 145, 155, 165, 215, 225);
    bench_close(bench);
}

TEST(start_level_returns_with_the_line_and_not_with_a_repeat)
{
    struct bench *bench = short_camera(2);

    put2(bench, 0x01, PAIR(5, UNUSED));
    put2(bench, 0x81, PAIR(0, 3));
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 15, 35, 55, 100);
    bench_close(bench);
}

TEST(freezes_delay_the_rest_of_the_pattern)
{
    static const int64_t edges[4][4] = {
        {15, 25, 35, 45}, {15, 35, 45, 55}, {15, 25, 35, 50}, {15, 35, 50, 60}};

    for (uint32_t vmask = 0; vmask < 4; vmask++) {
        struct bench *bench = short_camera(2);

        put2(bench, 0x0A, PAIR(20, 30), PAIR(45, 50));
        put2(bench, 0x80, 0x0C | vmask << 8, PAIR(0, 2));
        int64_t start = record_fields(bench, "V1", 1);

        bench_expect_edges(bench, "V1", SIM_HIGH, start, edges[vmask], 4);
        bench_close(bench);
    }
}

TEST(sweep_crosses_lines)
{
    struct bench *bench = short_camera(3);

    put2(bench, 0x00, PAIR(0x32, 80));
    put2(bench, 0x81, PAIR(4, 4));
    put2(bench, 0xD0, 1 << 4);
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 95, 105, 175, 185, 255, 265);
    bench_close(bench);
}

TEST(sweep_freezes_in_every_line)
{
    struct bench *bench = short_camera(3);

    put2(bench, 0x00, PAIR(0x32, 80));
    put2(bench, 0x0A, PAIR(50, 70));
    put2(bench, 0x80, 0x10C, PAIR(3, 3));
    put2(bench, 0xD0, 1 << 4);
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 95 + 20, 105 + 20, 175 + 40, 185 + 40);
    bench_close(bench);
}

TEST(figure_22_multiplier)
{
    struct bench *bench = short_camera(3);

    /* Toggles 2 and 9 at a length of 4, over lines of 20 pixels. */
    put2(bench, 0x0C, PAIR(0, 4), PAIR(2, 9));
    put2(bench, 0x88, 0x1C, PAIR(9, 9), PAIR(0, 20));
    put2(bench, 0xD0, 1 | 1 << 4 | 1 << 5);
    put2(bench, 0xD4, PAIR(3, 20), 7, 0xFFFFFF);
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 8, 36);
    bench_close(bench);
}

TEST(multiplier_without_sweep_plays_in_each_line)
{
    struct bench *bench = short_camera(2);

    put2(bench, 0x00, PAIR(0x32, 3));
    put2(bench, 0x81, PAIR(20, 20));
    put2(bench, 0xD0, 1 << 5);
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 10 + 15, 10 + 45, 110 + 15, 110 + 45);
    bench_close(bench);
}

TEST(second_pattern_in_both_gate_lines)
{
    struct bench *bench = short_camera(3);

    put2(bench, 0x54, PAIR(0, 40), PAIR(5, 35));
    put2(bench, 0xD6, PAIR(0, 2));
    int64_t start = record_fields(bench, "V1", 1);

    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 45, 75, 115, 125, 215, 225, 245, 275);
    put2(bench, 0x54, PAIR(0, UNUSED));
    start = record_fields(bench, "V1", 1);
    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 115, 125, 215, 225);
    bench_close(bench);
}

TEST(four_gate_patterns_and_the_mask)
{
    struct bench *bench = running_camera();

    put(bench, 0x50, 0xB, PAIR(10, 11), PAIR(20, 22), PAIR(30, 33), PAIR(40, 44));
    put2(bench, 0xD5, 7 | 0x10 << 4 | (3 | 2 << 2 | 1 << 4) << 10, PAIR(2, 9));
    int64_t start = record_fields(bench, "VSG1 VSG2 VSG3 VSG4 VSG5", 1);

    expect_edges(bench, "VSG1", SIM_LOW, start, 240, 244, 940, 944);
    expect_edges(bench, "VSG2", SIM_LOW, start, 0, 230, 233, 930, 933);
    expect_edges(bench, "VSG3", SIM_LOW, start, 220, 222, 920, 922);
    expect_edges(bench, "VSG4", SIM_LOW, start, 210, 211, 910, 911);
    expect_no_edges(bench, "VSG5");
    bench_close(bench);
}

TEST(equal_gate_lines_give_one_pulse)
{
    struct bench *bench = running_camera();

    put2(bench, 0xD6, PAIR(2, 2));
    int64_t start = record_fields(bench, "VSG5", 1);

    expect_edges(bench, "VSG5", SIM_LOW, start, 250, 270);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_and_the_last_line),
        cmocka_unit_test(every_toggle_of_every_group_through_every_sequence),
        cmocka_unit_test(seven_regions),
        cmocka_unit_test(odd_and_even_repeats),
        cmocka_unit_test(start_level_returns_with_the_line_and_not_with_a_repeat),
        cmocka_unit_test(freezes_delay_the_rest_of_the_pattern),
        cmocka_unit_test(sweep_crosses_lines),
        cmocka_unit_test(sweep_freezes_in_every_line),
        cmocka_unit_test(figure_22_multiplier),
        cmocka_unit_test(multiplier_without_sweep_plays_in_each_line),
        cmocka_unit_test(second_pattern_in_both_gate_lines),
        cmocka_unit_test(four_gate_patterns_and_the_mask),
        cmocka_unit_test(equal_gate_lines_give_one_pulse),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
