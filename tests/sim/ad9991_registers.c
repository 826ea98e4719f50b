/* The wire, the two banks, the update moments and MODE. */
#include "tests/sim/ad9991_bench.h"

static int64_t next_field_lines(struct bench *bench)
{
    int64_t start = bench_fields(bench, 1);

    return (sim_next_field(bench->sim) - start) / LINE;
}

TEST(reset_values_are_the_printed_ones)
{
    static const uint32_t words[][2] = {
        {0x00, 0x7},      {0x02, 0x80},     {0x03, 0x4},      {0x12, 0x1},      {0x16, 0x1},
        {0x1B, 0x0},      {0x31, 0x1001},   {0x32, 0x1001},   {0x33, 0x801},    {0x35, 0x1249},
        {0x36, 0x24},     {0x37, 0x100},    {0x40, 0xFFFFFF}, {0x41, 0xFFFFFF}, {0x42, 0xFFF},
        {0x50, 0xF},      {0x54, 0xFFFFFF}, {0x61, 0x2},      {0x64, 0x1},      {0x65, 0xFFFFFF},
        {0x66, 0xFFFFFF}, {0x68, 0x1000},   {0x69, 0x1},      {0x6D, 0x1},      {0x1D4, 0x0},
    };
    struct bench *bench = running_camera();

    put(bench, 0x10, 1);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        assert_int_equal(sim_word(bench->sim, words[i][0]), words[i][1]);
    assert_true(sim_next_field(bench->sim) == SIM_NEVER);
    bench_close(bench);
}

TEST(address_then_data_least_significant_bit_first)
{
    struct bench *bench = open_chip();

    sim_transfer(bench->sim, (const uint8_t[]){0x8A, 0x6A, 0x2C, 0x48, 0x80, 0x00, 0x01}, 7);
    assert_int_equal(sim_word(bench->sim, 0x51), 0x123456);
    assert_int_equal(sim_word(bench->sim, 0x52), 0x800001);
    bench_close(bench);
}

TEST(bank_2_has_words_of_its_own)
{
    struct bench *bench = open_chip();

    put(bench, 0x01, 0x155);
    put(bench, 0x7F, 1);
    put(bench, 0x10, 1); /* a pattern word here, and no reset */
    put(bench, 0xFE, 7, 8);
    put(bench, 0x7E, 9, 0); /* ends on the bank select */
    put(bench, 0x02, 0x44);
    assert_int_equal(sim_word(bench->sim, 0x001), 0x155);
    assert_int_equal(sim_word(bench->sim, 0x110), 1);
    assert_int_equal(sim_word(bench->sim, 0x1FF), 8);
    assert_int_equal(sim_word(bench->sim, 0x17E), 9);
    assert_int_equal(sim_word(bench->sim, 0x002), 0x44);
    bench_close(bench);
}

TEST(gaps_take_zeros_and_spare_bits_take_anything)
{
    struct bench *bench = running_camera();

    put(bench, 0x42, 0xFFFFFF, 0, 0, 0);
    put(bench, 0x21, 0xFFFFFE);
    bench_fields(bench, 1);
    assert_int_equal(bench_level(bench, "VD"), SIM_LOW);
    bench_close(bench);
}

TEST(vd_class_waits_for_the_next_field)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "VSG1");
    put(bench, 0x51, PAIR(40, 45));
    put2(bench, 0xD6, PAIR(4, UNUSED));
    bench_wait(bench, 2 * FIELD - 1);
    expect_edges(bench, "VSG1", SIM_LOW, start, 250, 270, FIELD + 440, FIELD + 445);
    bench_close(bench);
}

TEST(sg_class_waits_for_the_end_of_the_gate_line)
{
    struct bench *bench = running_camera();
    int64_t start = bench->sim->now;

    bench_watch(bench, "SUBCK");
    bench_wait(bench, 3 * LINE - 1);
    put(bench, 0x63, PAIR(0, 1));
    bench_wait(bench, 1);
    put(bench, 0x63, PAIR(0, 0), 0);
    bench_wait(bench, FIELD + LINE);
    expect_edges(bench, "SUBCK", SIM_LOW, start, 360, 366, FIELD + 300);
    bench_close(bench);
}

TEST(scp_class_waits_for_the_next_region_that_uses_it)
{
    struct bench *bench = running_camera();

    put2(bench, 0xD2, PAIR(2, 0), 0, PAIR(4, 100));
    int64_t start = bench_fields(bench, 1);

    bench_watch(bench, "V1");
    put2(bench, 0x01, PAIR(1, 2));
    put2(bench, 0x01, PAIR(6, 7));
    put2(bench, 0x82, PAIR(10, 150));
    assert_int_equal(sim_next_field(bench->sim) - start, 100 + 100 + 150 + 100);
    finish_field(bench);
    expect_edges(bench, "V1", SIM_HIGH, start, 15, 25, 115, 125, 216, 217, 366, 367);
    bench_close(bench);
}

TEST(update_delays_bank_1_only)
{
    struct bench *bench = running_camera();

    put(bench, 0x19, 5);
    bench_fields(bench, 1);
    bench_wait(bench, 5 * LINE);
    put(bench, 0x6D, 0);
    put(bench, 0x1B, 0x200001);
    put2(bench, 0xD4, PAIR(10, 100));
    int64_t start = record_fields(bench, "STROBE", 1);

    expect_edges(bench, "STROBE", SIM_HIGH, start, 5 * LINE);
    assert_int_equal(bench->sim->now + 1 - start, 10 * LINE);
    assert_int_equal(next_field_lines(bench), 21);
    bench_close(bench);
}

TEST(preventupdate_holds_both_banks)
{
    struct bench *bench = running_camera();

    put(bench, 0x1A, 1);
    put(bench, 0x6D, 0);
    put2(bench, 0xD4, PAIR(10, 100));
    assert_int_equal(next_field_lines(bench), 20);
    put(bench, 0x1A, 0);
    assert_int_equal(bench_level(bench, "STROBE"), SIM_LOW);
    assert_int_equal(next_field_lines(bench), 10);
    assert_int_equal(bench_level(bench, "STROBE"), SIM_HIGH);
    bench_close(bench);
}

static void expect_cycle(struct bench *bench, uint32_t mode, const uint32_t *fields, size_t count)
{
    put(bench, 0x1B, mode);
    for (size_t i = 0; i < 2 * count + 1; i++)
        assert_int_equal(next_field_lines(bench), 20 + fields[i % count]);
}

TEST(mode_examples)
{
    struct bench *bench = running_camera();

    expect_cycle(bench, 0x600088, WORDS(0, 1, 2));
    expect_cycle(bench, 0x600088, WORDS(0, 1, 2)); /* the same word restarts the cycle */
    expect_cycle(bench, 0x400023, WORDS(3, 4));
    expect_cycle(bench, 0x80050D, WORDS(5, 1, 4, 2));
    expect_cycle(bench, 0xE00000 | 03012345, WORDS(5, 4, 3, 2, 1, 0, 3));
    bench_close(bench);
}

TEST(overlay_moves_an_entry_and_changes_its_class)
{
    struct bench *bench = bench_open("ad9991",
                                     "{\"format\": 1, \"registers\": {\"STROBPOL\": {\"address\": "
                                     "\"0x72\", \"update\": \"sck\"}}}",
                                     CLOCK_HZ, false);

    load_camera(bench);
    put(bench, 0x20, 1);
    put(bench, 0x11, 1);
    pulse_sync(bench);
    assert_int_equal(bench_level(bench, "STROBE"), SIM_LOW);
    put(bench, 0x72, 0);
    assert_int_equal(bench_level(bench, "STROBE"), SIM_HIGH);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reset_values_are_the_printed_ones),
        cmocka_unit_test(address_then_data_least_significant_bit_first),
        cmocka_unit_test(bank_2_has_words_of_its_own),
        cmocka_unit_test(gaps_take_zeros_and_spare_bits_take_anything),
        cmocka_unit_test(vd_class_waits_for_the_next_field),
        cmocka_unit_test(sg_class_waits_for_the_end_of_the_gate_line),
        cmocka_unit_test(scp_class_waits_for_the_next_region_that_uses_it),
        cmocka_unit_test(update_delays_bank_1_only),
        cmocka_unit_test(preventupdate_holds_both_banks),
        cmocka_unit_test(mode_examples),
        cmocka_unit_test(overlay_moves_an_entry_and_changes_its_class),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
