/* Each rule is reported when it is broken, and once. */
#include "tests/sim/ad9992_bench.h"

/* Words that break one rule when written to a running camera. A list ends at address 0. */
static const struct {
    const char *message;
    uint32_t writes[5][2];
} cases[] = {
    {"0x24 is not in the register map", {{0x24, 0}}},
    {"0x3FF is not in the register map", {{0x3FF, 0}}},
    {"0x05 has bits 0x400 set outside", {{0x05, 0x7FF}}},
    {"sequence 0: word 0x462 has bits 0x1000000", {{SEQUENCE_WORD(0, 2), 1 << 24}}},
    {"in both AFE_UPDT_SCK and AFE_UPDT_VD", {{0xB0, 0xFFFF}, {0x05, 0}}},
    {"VREPA_1 put a toggle at pixel 105, past", {{SEQUENCE_WORD(0, 0x0B), 4}}},
    {"toggle at pixel 101, past the line length of 100", {{PATTERN_WORD(0, 0), PAIR(5, 91)}}},
    {"past the line length of 20", {{FIELD_WORD(0, 2), 20}}},
    {"gate toggle at pixel 110", {{PATTERN_WORD(0, 8), PAIR(40, 100)}}},
    {"XV2 toggles past VLENA",
     {{SEQUENCE_WORD(0, 0x0A), PAIR(10, 19)}, {SEQUENCE_WORD(0, 0x0B), 2}}},
    {"the sweep in region 0 takes 20005 pixels of 20000",
     {{FIELD_WORD(0, 1), 1 << 20}, {SEQUENCE_WORD(0, 0x0B), 800}}},
    {"HBLKTOGO has a toggle at pixel 101", {{SEQUENCE_WORD(0, 0x19), PAIR(0, 101)}}},
    {"HBLKTOGE has a toggle at pixel 101", {{SEQUENCE_WORD(0, 0x1C), PAIR(0, 101)}}},
    {"CLPOBTOG has a toggle at pixel 101", {{SEQUENCE_WORD(0, 0x22), PAIR(80, 101)}}},
    {"PBLKTOG has a toggle at pixel 102", {{SEQUENCE_WORD(0, 0x23), PAIR(95, 102)}}},
    {"CLPOB and PBLK are both low at pixel 44", {{SEQUENCE_WORD(0, 0x22), PAIR(44, 60)}}},
    {"HDLASTLEN is 0", {{FIELD_WORD(0, 2), 0}}},
    {"VDLEN is 0", {{FIELD_WORD(0, 7), 0}}},
    {"HDLENO is 0", {{SEQUENCE_WORD(0, 1), 100}}},
    {"VDRISE is 200", {{0x22, PAIR(8, 200)}}},
    {"HDRISE is at pixel 101", {{0x22, PAIR(101, 3)}}},
    {"SUBCKNUM is 200; it must be below VDLEN", {{0x75, 200 << 14}}},
    {"SUBCKSTARTLINE is 1", {{0x75, 1 << 1}}},
    {"SUBCK_TOG2 is at pixel 101", {{0x75, 9 << 14}, {0x76, PAIR(60, 101)}}},
    {"SUBCKHP_TOG1 is at pixel 101", {{0x75, 9 << 14}, {0x77, PAIR(101, 107)}}},
    {"MODE is 0", {{0x2A, 0}, {0x2C, 0}}},
    {"without a write to 0x2C", {{0x2A, 2}}},
    {"without a write to 0x2C", {{0x2B, 1}}},
    {"0x70 (PRIMARY_ACTION) is written twice", {{0x70, 7}, {0x70, 0x38}}},
    {"SECOND_MAX is 0", {{0x70, 0x8}}},
    {"cuts SUBCKMASK_NUM short; it must be at least 4", {{0x71, 3}, {0x74, 0x8001}, {0x70, 1}}},
    {"GP1_TOG1_FD is 2", {{0x7A, 2}, {0x7B, PAIR(0, 2)}, {0x73, 1}, {0x70, 0x40}}},
    {"GP1_TOG2_FD is 2", {{0x7A, 1}, {0x7B, PAIR(0, 2)}, {0x73, 1}, {0x70, 0x40}}},
    {"GP1_TOG1_LN is 200", {{0x7A, PAIR(1, 200)}, {0x73, 4}}},
    {"GP1_TOG1_PX is 100", {{0x7A, 1}, {0x7B, 100}, {0x73, 4}}},
    {"HCLKMODE is 0", {{0x23, 0}}},
    {"HCLKMODE is 3", {{0x23, 3 << 7}}},
    {"DOUTPHASEN is 32; it must be 8", {{0x38, 40 | 32 << 6}}},

    {"VSTARTB, VLENB and VREPB_EVEN put a toggle at pixel 105",
     {{SEQUENCE_WORD(0, 7), 1},
      {SEQUENCE_WORD(0, 0x0D), 90},
      {SEQUENCE_WORD(0, 0x0E), PAIR(0, 1)}}},
    {"VREPA_3 put a toggle at pixel 105",
     {{SEQUENCE_WORD(0, 0), 3 | 2 << 14}, {SEQUENCE_WORD(0, 0x0C), 4}}},
    {"CONCAT_GRP is 2, a test mode", {{SEQUENCE_WORD(0, 0), 3 | 2 << 10}}},
    {"VSEQALT_EN is set without VALT_MAP", {{SEQUENCE_WORD(0, 0x20), 1 << 13}}},
    {"VLEND is 0; with VSEQALT_EN it must equal VLENA, 25",
     {{SEQUENCE_WORD(0, 0x20), 3 << 13},
      {SEQUENCE_WORD(0, 0x0D), PAIR(0, 25)},
      {SEQUENCE_WORD(0, 0x0F), PAIR(0, 25)}}},
    {"VALT_MAP takes the FREEZE and RESUME words",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 6}, {SEQUENCE_WORD(0, 0x20), 1 << 14}}},
    {"VSTARTB is 11; with SPC_PAT_EN it must equal VSTARTA, 10",
     {{SEQUENCE_WORD(0, 0x20), 1 << 15},
      {SEQUENCE_WORD(0, 0x0D), PAIR(11, 25)},
      {SEQUENCE_WORD(0, 0x0E), PAIR(0, 1)}}},
    {"VREPB_EVEN inserts at repeat 2; it must be at most VREPA_1, 1",
     {{SEQUENCE_WORD(0, 0x20), 1 << 15},
      {SEQUENCE_WORD(0, 0x0D), PAIR(10, 25)},
      {SEQUENCE_WORD(0, 0x0E), PAIR(0, 2)}}},
    {"VREPB_EVEN is 0, so SPC_PAT_EN inserts nothing",
     {{SEQUENCE_WORD(0, 0x20), 1 << 15}, {SEQUENCE_WORD(0, 0x0D), 10}}},
    {"HOLD does nothing while VMASK_EN is 0", {{SEQUENCE_WORD(0, 0), 3 | 1 << 2}}},
    {"RESUME2 is 30; it must be past FREEZE2, 30",
     {{SEQUENCE_WORD(0, 0), 3 | 2 << 6}, {SEQUENCE_WORD(0, 0x14), PAIR(30, 30)}}},
    {"RESUME is at pixel 101",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 6}, {SEQUENCE_WORD(0, 0x13), PAIR(30, 101)}}},
    {"HOLD, VSTARTA, VLENA and VREPA_1 put a toggle at pixel 101",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 2 | 1 << 6}, {SEQUENCE_WORD(0, 0x13), PAIR(20, 91)}}},
    {"LASTTOG_A is past VLENA, 25",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 20},
      {SEQUENCE_WORD(0, 0x0B), 2},
      {SEQUENCE_WORD(0, 0x26), 26}}},
    {"XV2 toggles past LASTREPLEN_A, 19",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 16},
      {SEQUENCE_WORD(0, 0x0A), PAIR(10, 15)},
      {SEQUENCE_WORD(0, 0x0B), 2},
      {SEQUENCE_WORD(0, 0x24), 19}}},
    {"VREPA_1 is 21; in a multiplier region it must equal the highest toggle, 20",
     {{FIELD_WORD(0, 1), 3 << 20}, {SEQUENCE_WORD(0, 0x0B), 21}}},
    {"VLENA is 0; as a multiplier",
     {{FIELD_WORD(0, 1), 3 << 20}, {SEQUENCE_WORD(0, 0x0A), 10}, {SEQUENCE_WORD(0, 0x0B), 20}}},
    {"put a toggle at pixel 510, past",
     {{FIELD_WORD(0, 1), 2 << 20}, {SEQUENCE_WORD(0, 0x0B), 20}}},
    {"HBLKMODE is 3, which is no mode of the ad9992", {{SEQUENCE_WORD(0, 0), 3 | 3 << 24}}},
    {"HBLKEND is 9; it must not be before HBLKSTART, 10",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 24}, {SEQUENCE_WORD(0, 0x17), PAIR(10, 9)}}},
    {"HBLKEND is at pixel 101",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 24}, {SEQUENCE_WORD(0, 0x17), PAIR(10, 101)}}},
    {"HBLKTOGE reaches pixel 40 of its repeat, past HBLKLEN, 39",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 24},
      {SEQUENCE_WORD(0, 0x17), PAIR(0, 90)},
      {SEQUENCE_WORD(0, 0x18), PAIR(39, 1)},
      {SEQUENCE_WORD(0, 0x19), 0}}},
    {"HBLKTOGE reaches pixel 80, past HBLKEND, 79",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 24},
      {SEQUENCE_WORD(0, 0x17), PAIR(0, 79)},
      {SEQUENCE_WORD(0, 0x18), PAIR(40, 2)},
      {SEQUENCE_WORD(0, 0x19), 0}}},
    {"HBLKREP is 7; there are at most 6",
     {{SEQUENCE_WORD(0, 0), 3 | 2 << 24},
      {SEQUENCE_WORD(0, 0x18), PAIR(9, 7)},
      {SEQUENCE_WORD(0, 0x1F), PAIR(UNUSED, UNUSED)},
      {SEQUENCE_WORD(0, 0x20), UNUSED}}},
    {"HBLKALT_PAT1 is 6",
     {{SEQUENCE_WORD(0, 0), 3 | 2 << 24},
      {SEQUENCE_WORD(0, 0x18), PAIR(9, 1)},
      {SEQUENCE_WORD(0, 0x21), 6}}},
    {"HBLKSTARTA reaches pixel 10 of its repeat",
     {{SEQUENCE_WORD(0, 0), 3 | 2 << 24},
      {SEQUENCE_WORD(0, 0x17), PAIR(0, 50)},
      {SEQUENCE_WORD(0, 0x18), PAIR(9, 1)},
      {SEQUENCE_WORD(0, 0x19), 10}}},
    {"HBLKSTARTA and HBLKSTARTB overlap",
     {{SEQUENCE_WORD(0, 0), 3 | 2 << 24},
      {SEQUENCE_WORD(0, 0x17), PAIR(0, 50)},
      {SEQUENCE_WORD(0, 0x18), PAIR(9, 1)},
      {SEQUENCE_WORD(0, 0x19), 0x11}}},
    {"repeat areas have no wide H clocks", {{SEQUENCE_WORD(0, 0), 3 | 2 << 24}, {0x34, 0x10}}},

    {"together are not simulated",
     {{SEQUENCE_WORD(0, 0), 3 | 1 << 10}, {SEQUENCE_WORD(0, 0x20), 1 << 15}}},
    {"in a multiplier region is not simulated",
     {{FIELD_WORD(0, 1), 3 << 20},
      {SEQUENCE_WORD(0, 0x0B), 20},
      {SEQUENCE_WORD(0, 0x20), 1 << 15},
      {SEQUENCE_WORD(0, 0x0D), 10},
      {SEQUENCE_WORD(0, 0x0E), PAIR(0, 1)}}},
    {"UPDATE asks for", {{0x17, 5}}},
    {"PREVENTUP asks for", {{0x17, 1 << 13}}},
    {"VDHD_MASK asks for", {{0x71, 1 << 25}}},
    {"SG_SUPPRESS asks for", {{0x75, 1 << 27}}},
    {"SCP0 asks for", {{FIELD_WORD(0, 3), 1}}},
};

TEST(wrong_words)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct bench *bench = running_camera();

        for (size_t n = 0; n < COUNT_OF(cases[i].writes) && cases[i].writes[n][0]; n++)
            put(bench, cases[i].writes[n][0], cases[i].writes[n][1]);
        bench_fields(bench, 3);
        /* A write to memory has everything judged again, which must not repeat the report. */
        put(bench, FIELD_WORD(5, 0), 0);
        bench_fields(bench, 3);
        expect_breach(bench, cases[i].message);
        bench_close(bench);
    }
}

TEST(words_at_the_limits_are_right)
{
    struct bench *bench = running_camera();

    put(bench, 0x75, 199 << 14);
    put(bench, 0x38, 40 | 8 << 6);
    put(bench, SEQUENCE_WORD(0, 0), 3 | 0xF << 16);
    put(bench, SEQUENCE_WORD(0, 0x24), 25);
    put(bench, SEQUENCE_WORD(0, 0x22), PAIR(45, 100));
    put(bench, SEQUENCE_WORD(1, 0), 2 << 10); /* not in use */
    bench_fields(bench, 3);
    expect_no_breach(bench);
    bench_close(bench);
}

TEST(masked_clamp_may_overlap_blanking)
{
    struct bench *bench = running_camera();

    put(bench, SEQUENCE_WORD(0, 0x22), PAIR(10, 20));
    put(bench, FIELD_WORD(0, 0x0A), PAIR(0, 99));
    put(bench, FIELD_WORD(0, 0x0D), PAIR(100, 199));
    bench_fields(bench, 2);
    expect_no_breach(bench);
    put(bench, FIELD_WORD(0, 0x0D), PAIR(100, 198));
    bench_fields(bench, 2);
    expect_breach(bench, "CLPOB and PBLK are both low");
    bench_close(bench);
}

TEST(partial_words)
{
    struct bench *bench = open_chip();
    struct frame frame = {0};

    frame_add(&frame, 0x05, 12);
    frame_add(&frame, 0x123, 28);
    sim_transfer(bench->sim, frame.bytes, 4);
    expect_breach(bench, "partial word");
    assert_int_equal(sim_word(bench->sim, 0x05), 15);
    sim_transfer(bench->sim, frame.bytes, 6);
    expect_breach(bench, "partial word for 0x06");
    assert_int_equal(sim_word(bench->sim, 0x05), 0x123);
    assert_int_equal(sim_word(bench->sim, 0x06), 0x1EC);
    put(bench, 0xFFF, 0, 0, 0);
    expect_breach(bench, "past the last address");
    bench_close(bench);
}

TEST(memory_never_written)
{
    struct bench *bench = running_camera();

    put(bench, FIELD_WORD(6, 0), 0, 0, 100, 0, 0, 0, 0, PAIR(0, 200), PAIR(2, UNUSED));
    put(bench, 0x2A, 1, 6, 0);
    bench_fields(bench, 3);
    expect_breach(bench, "field 6: SGMASK at 0x519 is used but was never written");
    bench_close(bench);
}

TEST(selectors_past_their_counts)
{
    struct bench *bench = running_camera();

    bench->any_breach_allowed = true; /* the words read in their place break other rules too */
    put(bench, SEQUENCE_WORD(0, 9), 2);
    bench_fields(bench, 1);
    assert_contains(bench->breaches, "VPATSELA is 2; it must be below VPATNUM");
    put(bench, FIELD_WORD(0, 0), 2);
    bench_fields(bench, 1);
    assert_contains(bench->breaches, "SEQ0 is 2; it must be below VSEQNUM");
    bench_close(bench);
}

TEST(restart_word_that_lands_a_field_late)
{
    struct bench *bench = running_camera();

    bench_wait(bench, FIELD - 1);
    put(bench, 0x2A, 3, 0x820);
    bench_wait(bench, 1);
    put(bench, 0x2C, 0);
    bench_fields(bench, 3);
    expect_breach(bench, "without a write to 0x2C");
    bench_close(bench);
}

TEST(trigger_that_lands_a_field_late)
{
    struct bench *bench = running_camera();

    put(bench, 0x70, 0x40, 0, 0, 1);
    bench_fields(bench, 2);
    put(bench, 0x70, 0x40);
    bench_fields(bench, 3);
    expect_breach(bench, "GP1_PROTOCOL must first be 0");
    bench_close(bench);
}

TEST(sync_that_does_nothing)
{
    struct bench *bench = ready_camera();

    put(bench, 0x13, 0x60);
    pulse_sync(bench);
    expect_breach(bench, "SYNCENABLE is 0");
    put(bench, 0x13, 0x61);
    put(bench, 0x14, 0);
    pulse_sync(bench);
    expect_breach(bench, "timing core is off");
    put(bench, 0x20, 0);
    put(bench, 0x13, 0x4061);
    expect_breach(bench, "MASTER is 0");
    assert_int_equal(bench->sim->fields, 0);
    bench_close(bench);
}

TEST(timing_core_after_standby_3)
{
    struct bench *bench = running_camera();

    put(bench, 0x00, 0x7);
    put(bench, 0x00, 0x4);
    pulse_sync(bench);
    bench_fields(bench, 2);
    expect_breach(bench, "no timing core reset since standby 3");
    put(bench, 0x00, 0x7);
    put(bench, 0x14, 0);
    put(bench, 0x00, 0x4);
    bench_wait(bench, WAKE_TICKS - 1);
    put(bench, 0x14, 1);
    expect_breach(bench, "TGCORE_RSTB is set 499 us after");
    bench_close(bench);
}

TEST(vdriver_power_and_reset)
{
    struct bench *bench = open_chip();

    put(bench, 0x26, 0);
    sim_input(bench->sim, SIM_VDRIVER, true);
    expect_breach(bench, "first write VT_STBY12 (0x25), VSGSELECT (0x1C)");
    put(bench, 0x10, 1);
    expect_breach(bench, "while the V-driver is powered");
    sim_input(bench->sim, SIM_RESET, false);
    expect_breach(bench, "while the V-driver is powered");
    sim_input(bench->sim, SIM_VDRIVER, false);
    sim_input(bench->sim, SIM_VDRIVER, true);
    expect_breach(bench, "during a reset");
    put(bench, 0x26, 1);
    expect_breach(bench, "the reset input is low");
    assert_int_equal(sim_word(bench->sim, 0x26), 0);
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_words),
        cmocka_unit_test(words_at_the_limits_are_right),
        cmocka_unit_test(masked_clamp_may_overlap_blanking),
        cmocka_unit_test(partial_words),
        cmocka_unit_test(memory_never_written),
        cmocka_unit_test(selectors_past_their_counts),
        cmocka_unit_test(restart_word_that_lands_a_field_late),
        cmocka_unit_test(trigger_that_lands_a_field_late),
        cmocka_unit_test(sync_that_does_nothing),
        cmocka_unit_test(timing_core_after_standby_3),
        cmocka_unit_test(vdriver_power_and_reset),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
