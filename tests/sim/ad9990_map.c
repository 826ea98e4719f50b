/* The AD9990 is the AD9992's simulator with another map. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/sim/ad9992_bench.h"

#define SEQUENCE(offset) (0x430 + (offset))
#define FIELD_AT(offset) (0x458 + (offset))

/* Four lines of 120, 90, 120 and 80 pixels. XV1 is in group A and XV2 in group B. */
static struct bench *running_ad9990(void)
{
    struct bench *bench = bench_open("ad9990", NULL, CLOCK_HZ, false);
    const uint32_t pattern[48] = {[0] = PAIR(5, 15), [2] = PAIR(7, 9)};
    const uint32_t sequence[40] = {
        [0x00] = 3,          [0x01] = 120,         [0x02] = 90, [0x06] = 0x2, /* the one VPOL */
        [0x07] = 1 << 2,     [0x0A] = 10,          [0x0B] = 1,  [0x0D] = 30,
        [0x0E] = PAIR(0, 1), [0x17] = PAIR(4, 50), /* HBLKSTART and HBLKEND, which mode 0 obeys here
                                                    */
    };

    put(bench, 0x25, 0x2);
    put(bench, 0x28, 1 | 1 << 5);
    put_words(bench, 0x400, pattern, COUNT_OF(pattern));
    put_words(bench, SEQUENCE(0), sequence, COUNT_OF(sequence));
    put(bench, FIELD_AT(0), 0, 0, 80, 0, 0, 0, 0, PAIR(0, 4), PAIR(1, UNUSED), 0);
    put(bench, FIELD_AT(0x0A), UNUSED, UNUSED, UNUSED, UNUSED, UNUSED, UNUSED);
    put(bench, 0x2A, 1, 0, 0);
    wake_camera(bench);
    put(bench, 0x20, 1);
    put(bench, 0x11, 1);
    put(bench, 0x13, 1 << 24 | 1); /* SWSYNC */
    return bench;
}

TEST(sequence_words)
{
    struct bench *bench = running_ad9990();
    int64_t start = record_field(bench, "HD XV1 XV2 HBLK");

    expect_edges(bench, "HD", SIM_LOW, start, 0, 1, 120, 121, 210, 211, 330, 331);
    expect_edges(bench, "XV1", SIM_HIGH, start, 15, 25, 135, 145, 225, 235, 345, 355);
    expect_edges(bench, "XV2", SIM_LOW, start, 37, 39, 157, 159, 247, 249, 367, 369);
    expect_edges(bench, "HBLK", SIM_HIGH, start, 4, 50, 124, 170, 214, 260, 334, 380);
    assert_int_equal(sim_next_field(bench->sim), start + 410);
    bench_close(bench);
}

TEST(timing_core_words)
{
    struct bench *bench = running_ad9990();

    put(bench, 0x24, 2);
    put(bench, 0x31, 9 | 41 << 8 | 1 << 16);
    put(bench, 0x34, 3 | 20 << 8 | 1 << 16);
    put(bench, 0x38, 60 | 28 << 8 | 8 << 16, 5 | 6 << 8);
    int64_t pixel = record_field(bench, "H2 RG SHP SHD") + 60;

    assert_int_equal(phase_of(bench, "H2", pixel, SIM_HIGH), 9);
    assert_int_equal(phase_of(bench, "RG", pixel, SIM_LOW), 20);
    assert_int_equal(phase_of(bench, "SHP", pixel, SIM_LOW), 20);
    assert_int_equal(phase_of(bench, "SHD", pixel, SIM_HIGH), 60);
    put(bench, SEQUENCE(0x18), 1 << 21); /* HBLKMASK_H1 is the level itself here */
    bench_fields(bench, 1);
    bench_wait(bench, 10);
    assert_int_equal(bench_level(bench, "H1"), SIM_HIGH);
    assert_int_equal(bench_level(bench, "H2"), SIM_LOW);
    put(bench, 0x36, 0x011111);
    assert_int_equal(bench_level(bench, "RG"), SIM_FLOATING);
    bench_close(bench);
}

TEST(gp_words_and_protocols)
{
    struct bench *bench = running_ad9990();

    put(bench, 0x7A, 0x03FF00);
    bench_fields(bench, 1);
    put(bench, 0x7C, PAIR(1, 1), PAIR(7, 1), PAIR(2, 9));
    put(bench, 0x82, PAIR(1, 0), PAIR(3, 1), PAIR(0, 4));
    put(bench, 0x70, 1, PAIR(1, 1), 0, 5 | 6 << 3); /* only the primary counter runs */
    expect_edges(bench, "GPO1", SIM_HIGH, record_field(bench, "GPO1 GPO2"), 127, 219);
    expect_no_edges(bench, "GPO2");
    bench_fields(bench, 1);
    put(bench, 0x70, 1 << 3);
    expect_edges(bench, "GPO2", SIM_HIGH, record_field(bench, "GPO1 GPO2"), 3, 4);
    expect_no_edges(bench, "GPO1");
    put(bench, 0x73, 2);
    bench_fields(bench, 2);
    expect_breach(bench, "GP1_PROTOCOL is 2, which is no protocol of the ad9990");
    bench_close(bench);
}

TEST(null_drops_an_entry_from_the_sister_alone)
{
    struct error error;
    struct map *sister = map_load("ad9990", NULL, &error),
               *model = map_load("ad9992", NULL, &error);

    assert_non_null(sister->partial);
    assert_null(model->partial);
    assert_null(block_find(map_block(sister, "VSEQ"), "VPOL_B"));
    assert_non_null(block_find(map_block(model, "VSEQ"), "VPOL_B"));
    assert_null(block_find(&sister->fixed, "STARTUP"));
    assert_null(map_find_constant(sister, "PROTOCOL_PRIMARY_REPEAT"));
    assert_int_equal(map_constant(model, "PROTOCOL_PRIMARY_REPEAT"), 5);
    assert_int_equal(map_constant(sister, "PROTOCOL_KEEP_ON"), 7);
    map_free(sister);
    map_free(model);
}

TEST(an_overlay_cannot_drop_an_entry)
{
    static const char *const drops[] = {"\"registers\": {\"MODE\": null}",
                                        "\"blocks\": {\"VSEQ\": {\"VPOL_A\": null}}",
                                        "\"constants\": {\"VPAT_WORDS\": null}"};

    for (size_t i = 0; i < COUNT_OF(drops); i++) {
        char path[] = "overlay-XXXXXX";
        int file = mkstemp(path);
        struct error error;

        assert_true(dprintf(file, "{\"format\": 1, %s}", drops[i]) > 0);
        close(file);

        struct map *map = map_load("ad9990", path, &error);
        unlink(path);
        assert_null(map);
        assert_contains(error.message, "must be an object, not null");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sequence_words),
        cmocka_unit_test(timing_core_words),
        cmocka_unit_test(gp_words_and_protocols),
        cmocka_unit_test(null_drops_an_entry_from_the_sister_alone),
        cmocka_unit_test(an_overlay_cannot_drop_an_entry),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
