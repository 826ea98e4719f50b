/* The wire, the moments at which words take effect, and the MODE cycle. */
#include "tests/sim/ad9992_bench.h"

TEST(wire_bytes_of_the_start_up_word)
{
    struct bench *bench = open_chip();
    const uint8_t bytes[] = {0x1B, 0x01, 0x11, 0x00, 0x00};
    struct frame frame = {0};

    sim_transfer(bench->sim, bytes, sizeof bytes);
    assert_int_equal(sim_word(bench->sim, 0xD8), 0x888);
    frame_add(&frame, 0xD8, 12);
    frame_add(&frame, 0x888, 28);
    assert_memory_equal(frame.bytes, bytes, sizeof bytes);
    bench_close(bench);
}

TEST(continuous_writes_with_and_without_padding)
{
    struct bench *bench = open_chip();

    put(bench, 0x400, 0x1234567, 0x2ABCDEF, 0x3000001);
    put(bench, 0x401, 0x15, 0x16);
    put(bench, 0x404, 0x17, 0x18);
    assert_int_equal(sim_word(bench->sim, 0x400), 0x1234567);
    assert_int_equal(sim_word(bench->sim, 0x402), 0x16);
    assert_int_equal(sim_word(bench->sim, 0x403), 0);
    assert_int_equal(sim_word(bench->sim, 0x405), 0x18);
    bench_close(bench);
}

TEST(vd_word_written_at_the_vd_waits_for_the_next)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "GPO1");
    put(bench, 0x78, 0xFFFF01);
    bench_wait(bench, 2 * FIELD - 1);
    put(bench, 0x78, 0xFFFF00);
    bench_fields(bench, 2);
    expect_edges(bench, "GPO1", SIM_HIGH, start, FIELD, 2 * FIELD);
    bench_close(bench);
}

TEST(sg_word_lands_as_the_gate_line_ends)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "XSUBCK");
    bench_wait(bench, 3 * LINE - 1);
    put(bench, 0x76, PAIR(60, 66));
    bench_wait(bench, 1);
    put(bench, 0x76, PAIR(60, 66) | 1 << 26);
    bench_fields(bench, 2);
    expect_edges(bench, "XSUBCK", SIM_LOW, start, 3 * LINE, FIELD + 3 * LINE);
    bench_close(bench);
}

TEST(sequence_word_lands_at_the_next_region_and_field_word_at_vd)
{
    struct bench *bench = running_camera();

    put(bench, FIELD_WORD(0, 3), PAIR(0, 50));
    int64_t start = bench_fields(bench, 1);

    bench_wait(bench, 10 * LINE + 33);
    put(bench, SEQUENCE_WORD(0, 1), PAIR(120, 120));
    put(bench, FIELD_WORD(0, 7), PAIR(0, 60));
    int64_t second = bench_fields(bench, 1);

    assert_int_equal(second - start, 50 * 100 + 149 * 120 + 100);
    assert_int_equal(bench_fields(bench, 1) - second, 59 * 120 + 100);
    bench_close(bench);
}

TEST(pattern_word_waits_for_a_region)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "XV1");
    put(bench, PATTERN_WORD(0, 0), 0);
    bench_fields(bench, 2);
    assert_int_equal(bench_count_edges(bench, "XV1", start, start + FIELD), 2 * 200);
    assert_int_equal(bench_count_edges(bench, "XV1", start + FIELD, SIM_NEVER), 0);
    bench_close(bench);
}

TEST(selectors_change_the_class)
{
    struct bench *bench = running_camera();

    put(bench, 0x11, 0);
    assert_int_equal(bench_level(bench, "HL"), SIM_HIGH);
    put(bench, 0xB2, 0xF8FF, 0x0700);
    put(bench, 0x11, 0);
    assert_int_equal(bench_level(bench, "HL"), SIM_LOW);
    bench_close(bench);
}

/* The fields that follow, each known by its length. */
static void expect_fields(struct bench *bench, const char *numbers)
{
    for (int64_t start = bench_fields(bench, 1); *numbers; numbers++) {
        assert_int_equal(bench_fields(bench, 1) - start, FIELD + (*numbers - '0') * LINE);
        start = bench->sim->field_tick;
    }
}

TEST(mode_examples)
{
    struct bench *bench = running_camera();

    put(bench, 0x2A, 3, 0x820, 0);
    expect_fields(bench, "0120120");
    put(bench, 0x2A, 1, 0x3, 0);
    expect_fields(bench, "333");
    put(bench, 0x2A, 4, 0x11025, 0);
    expect_fields(bench, "514251425");
    put(bench, 0x2C, 0);
    expect_fields(bench, "5142");
    put(bench, 0x2A, 7, 0x11025, 3 | 1 << 5);
    expect_fields(bench, "51420315");
    bench_close(bench);
}

TEST(vd_class_mode_shows_at_the_second_vd)
{
    struct bench *bench = running_camera();

    put(bench, 0xB4, 0x03FF, 0xFC00);
    put(bench, 0x2A, 4, 0x11025, 0);
    expect_fields(bench, "051425");
    bench_close(bench);
}

TEST(overlay_moves_an_entry_and_changes_its_class_and_default)
{
    struct bench *bench = bench_open(
        "ad9992",
        "{\"format\": 1, \"registers\": {\"GPO_OUTPUT_EN\": {\"address\": \"0x60\", "
        "\"bits\": \"11:4\", \"update\": \"sck\", \"default\": 2}, \"STANDBY\": {\"default\": 0}},"
        "\"constants\": {\"MEMORY_START\": {\"value\": \"0x800\"}}}",
        CLOCK_HZ, false);

    assert_int_equal(bench_level(bench, "GPO1"), SIM_FLOATING);
    assert_int_equal(bench_level(bench, "GPO2"), SIM_LOW);
    put(bench, 0x60, 0x10);
    assert_int_equal(bench_level(bench, "GPO1"), SIM_LOW);
    put(bench, 0x800, 0);
    put(bench, 0x400, 0);
    expect_breach(bench, "0x400 is not in the register map");
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wire_bytes_of_the_start_up_word),
        cmocka_unit_test(continuous_writes_with_and_without_padding),
        cmocka_unit_test(vd_word_written_at_the_vd_waits_for_the_next),
        cmocka_unit_test(sg_word_lands_as_the_gate_line_ends),
        cmocka_unit_test(sequence_word_lands_at_the_next_region_and_field_word_at_vd),
        cmocka_unit_test(pattern_word_waits_for_a_region),
        cmocka_unit_test(selectors_change_the_class),
        cmocka_unit_test(mode_examples),
        cmocka_unit_test(vd_class_mode_shows_at_the_second_vd),
        cmocka_unit_test(overlay_moves_an_entry_and_changes_its_class_and_default),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
