/* The example sensors' clocks, against their published timing, on every chip. */
#include "tests/support/rig.h"

/* Records two frames of the mode, and returns the tick at which the first begins. */
static int64_t record(struct rig *rig, const char *mode)
{
    static const char *const signals[] = {"V1",  "V2",  "V3",   "V4",    "SG1",
                                          "SG2", "SUB", "HBLK", "CLPOB", "PBLK"};

    for (size_t i = 0; i < COUNT_OF(signals); i++)
        probe_watch(&rig->probe, rig->sim, signals[i]);

    int64_t vd = rig_step_to(rig, integer_at(call(rig, "mode.set", "'mode': '%s'", mode), "field"));
    rig_step(rig, 4);
    return vd;
}

static size_t count_edges(const struct rig *rig, const char *signal, int64_t from, int64_t length)
{
    return probe_edges(&rig->probe, signal, from, from + length, NULL, 0);
}

#define EXPECT(...) expect_edges(&rig->probe, __VA_ARGS__)

/* The source counts from where the H clocks stop, which the sensor file puts at pixel 50. */
CHIP_TEST(the_icx204_has_its_published_edges)
{
    enum { LINE = 1268, REST = LINE - 50 };
    struct rig *rig = rig_example("icx204", chip);
    int64_t first = record(rig, "full") + 50, later = first + 400L * LINE;

    EXPECT("V1", later, REST, 39, 119);
    EXPECT("V2", later, REST, 0, 99);
    EXPECT("V3", later, REST, 39, 119);
    EXPECT("V4", later, REST, 59, 139);
    EXPECT("SUB", later, REST, 59, 126);
    EXPECT("HBLK", later, REST, 0, 162);
    EXPECT("PBLK", later, REST, 0, 162);
    EXPECT("CLPOB", later - 40, LINE, 5, 34);
    EXPECT("V2", first, REST, 0, 99, 162, 806);
    EXPECT("SG1", first, 790L * LINE - 50, 804, 855);
    EXPECT("SG2", first, 790L * LINE - 50, 804, 855);
    assert_int_equal(count_edges(rig, "V1", first, 790L * LINE), 2 * 790);
    assert_int_equal(count_edges(rig, "CLPOB", first - 50, 790L * LINE), 2 * 788);
    rig_close(rig);
}

CHIP_TEST(the_icx204_draft_shifts_five_times_a_line)
{
    struct rig *rig = rig_example("icx204", chip);
    int64_t line = record(rig, "draft") + 2 * 1268L + 50;

    EXPECT("V2", line, 1916, 0, 99, 162, 261, 324, 423, 486, 585, 648, 747);
    EXPECT("HBLK", line, 1916, 0, 810);
    rig_close(rig);
}

CHIP_TEST(the_icx282_sweeps_and_reads_two_fields)
{
    enum { LINE = 2894 };
    struct rig *rig = rig_example("icx282", chip);
    int64_t odd = record(rig, "full"), even = odd + 1058L * LINE;

    assert_int_equal(count_edges(rig, "V3", odd, 71L * LINE), 2 * 1970);
    assert_int_equal(count_edges(rig, "V4", even, 25L * LINE), 2 * 986);
    EXPECT("V3", odd + 1000 * 104L, 104, 10, 62);
    EXPECT("V1", odd + 71L * LINE, LINE, 89, 166, 1470);
    EXPECT("V3", odd + 71L * LINE, LINE, 62, 193, 1440);
    EXPECT("V4", odd + 71L * LINE, LINE, 115, 1410);
    EXPECT("V1", odd + 72L * LINE, LINE, 166);
    EXPECT("V2", odd + 73L * LINE, LINE, 141, 219);
    EXPECT("V1", even + 25L * LINE, LINE, 89, 166, 297, 1620);
    EXPECT("V2", even + 25L * LINE, LINE, 141, 219, 1560, 1680);
    EXPECT("V3", even + 25L * LINE, LINE, 62, 193, 270, 1650);
    EXPECT("V4", even + 25L * LINE, LINE, 115, 245, 323, 1710);
    EXPECT("SG1", odd, 2070L * LINE, 71L * LINE + 1380, 71L * LINE + 1440);
    EXPECT("SG2", odd, 2070L * LINE, 1083L * LINE + 1530, 1083L * LINE + 1590);
    rig_close(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EACH_CHIP(the_icx204_has_its_published_edges),
        ON_EACH_CHIP(the_icx204_draft_shifts_five_times_a_line),
        ON_EACH_CHIP(the_icx282_sweeps_and_reads_two_fields),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
