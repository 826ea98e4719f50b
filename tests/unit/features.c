/* The rarer parts of a sensor file, measured on the pins of each chip that has them. */
#include <stdio.h>

#include "tests/support/rig.h"

enum { LINE = 1268 };

#define READ_SEQUENCE \
    "\"length\": 1268, \"pattern\": \"shift\", \"start\": 50,\n      \"hblk\": [50, 212], "

static int64_t field_start;

/* The ICX204AL example with the sensor file that edited_example() has just made. */
static struct rig *run(const char *chip)
{
    static const char *const signals[] = {"V1", "V2", "V4", "SG1", "SUB", "HBLK", "CLPOB", "PBLK"};
    char name[64];

    snprintf(name, sizeof name, "cameras/icx204-%s.json", chip);

    struct rig *rig = rig_open(edited_example(name, "../sensors/", "", NULL), NULL, true);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        probe_watch(&rig->probe, rig->sim, signals[i]);
    field_start = rig_step_to(rig, 4);
    rig_step(rig, 2);
    return rig;
}

#define EDIT(...) edited_example("sensors/icx204.json", __VA_ARGS__, NULL)
#define IN_LINES(signal, line, lines, ...) \
    expect_edges(&rig->probe, signal, field_start + (line) * (int64_t)LINE, \
                 (lines) * (int64_t)LINE, __VA_ARGS__)
#define IN_LINE(signal, line, ...) IN_LINES(signal, line, 1, __VA_ARGS__)

static size_t count_in_line(const struct rig *rig, const char *signal, int64_t line)
{
    int64_t from = field_start + line * LINE;

    return probe_edges(&rig->probe, signal, from, from + LINE, NULL, 0);
}

CHIP_TEST(odd_and_even_lines_differ)
{
    EDIT(READ_SEQUENCE,
         "\"length\": 1268, \"pattern\": \"shift\", \"start\": 50, \"repeats\": [1, 2],"
         "\"hblk\": {\"even\": [50, 212], \"odd\": [50, 374, 400, 410]}, ");

    struct rig *rig = run(chip);
    IN_LINE("V2", 10, 50, 149);
    IN_LINE("V2", 11, 50, 149, 212, 311);
    IN_LINE("HBLK", 10, 50, 212);
    IN_LINE("HBLK", 11, 50, 374, 400, 410);
    rig_close(rig);
}

CHIP_TEST(hblk_has_six_edges)
{
    EDIT("\"hblk\": [50, 212], \"pblk\": [50, 212], \"clpob\"",
         "\"hblk\": [50, 90, 100, 150, 160, 212], \"clpob\"");

    struct rig *rig = run(chip);
    IN_LINE("HBLK", 10, 50, 90, 100, 150, 160, 212);
    rig_close(rig);
}

CHIP_TEST(a_hold_delays_the_rest_of_the_pattern)
{
    EDIT(READ_SEQUENCE, READ_SEQUENCE "\"hold\": [[100, 130], [200, 210]], ");

    struct rig *rig = run(chip);
    IN_LINE("V1", 10, 89, 169 + 30);
    IN_LINE("V4", 10, 109 + 30, 189 + 30 + 10);
    rig_close(rig);
}

/* Figure 22 of the AD9991's data sheet has toggles 2 and 9, times 4, at pixels 8 and 36. */
CHIP_TEST(a_multiplier_stretches_a_pulse_across_lines)
{
    EDIT("\"patterns\": {",
         "\"patterns\": {\"wide\": {\"length\": 10, \"toggles\": {\"V1\": [2, 9]}},",
         "\"sequences\": {",
         "\"sequences\": {\"times4\": {\"length\": 1268, \"pattern\": \"wide\", \"start\": 20, "
         "\"multiplier\": 4},"
         "\"times400\": {\"length\": 1268, \"pattern\": \"wide\", \"start\": 20, \"multiplier\": "
         "400},",
         "{\"line\": 2, \"sequence\": \"read\"}",
         "{\"line\": 2, \"sequence\": \"times4\"}, {\"line\": 3, \"sequence\": \"times400\", "
         "\"sweep\": true},"
         "{\"line\": 6, \"sequence\": \"read\"}");

    struct rig *rig = run(chip);
    IN_LINE("V1", 2, 20 + 8, 20 + 36);
    IN_LINES("V1", 3, 3, 20 + 800, 20 + 3600);
    rig_close(rig);
}

CHIP_TEST(the_gate_line_has_a_second_pattern)
{
    EDIT("\"patterns\": {",
         "\"patterns\": {\"late\": {\"length\": 90, \"toggles\": {\"V4\": [0, 80]}},",
         "\"gate\": {\"line\": 0,",
         "\"gate\": {\"line\": 0, \"pattern\": \"late\", \"start\": 1000,");

    struct rig *rig = run(chip);
    IN_LINE("V4", 0, 109, 189, 1000, 1080);
    IN_LINE("V4", 1, 109, 189);
    rig_close(rig);
}

CHIP_TEST(a_second_gate_line_repeats_the_pulses_before_any_substrate_pulse)
{
    EDIT("\"gate\": {\"line\": 0,", "\"gate\": {\"line\": 0, \"second_line\": 5,");

    struct rig *rig = run(chip);
    IN_LINES("SG1", 0, 790, 854, 905, 5 * LINE + 854, 5 * LINE + 905);
    IN_LINES("SUB", 0, 7, 6 * LINE + 109, 6 * LINE + 176);
    assert_int_equal(ns_at(call(rig, "info", NONE), "ranges/exposure/max"),
                     (784 * LINE + 905 - 176) * 50);
    rig_close(rig);
}

CHIP_TEST(masked_lines_have_no_clamp)
{
    EDIT("\"lines\": 790,", "\"lines\": 790, \"clpob_masks\": [[7, 9], [700, 700]],");

    struct rig *rig = run(chip);
    static const int64_t lines[] = {6, 7, 9, 10, 700, 701}, edges[] = {2, 0, 0, 2, 0, 2};
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        assert_int_equal(count_in_line(rig, "CLPOB", lines[i]), edges[i]);
    rig_close(rig);
}

#define ON_ALL_THAT_CAN(name) \
    ON_CHIP(name, "ad9992"), ON_CHIP(name, "ad9991"), ON_CHIP(name, "vsp01m01")

int main(void)
{
    struct CMUnitTest tests[] = {
        ON_CHIP(odd_and_even_lines_differ, "ad9992"),
        ON_CHIP(odd_and_even_lines_differ, "ad9991"),
        ON_EACH_CHIP(hblk_has_six_edges),
        ON_ALL_THAT_CAN(a_hold_delays_the_rest_of_the_pattern),
        ON_ALL_THAT_CAN(a_multiplier_stretches_a_pulse_across_lines),
        ON_ALL_THAT_CAN(the_gate_line_has_a_second_pattern),
        ON_ALL_THAT_CAN(a_second_gate_line_repeats_the_pulses_before_any_substrate_pulse),
        ON_ALL_THAT_CAN(masked_lines_have_no_clamp),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
