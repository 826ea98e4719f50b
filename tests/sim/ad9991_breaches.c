/* Each rule, broken alone. */
#include "tests/sim/ad9991_bench.h"

#define BANK_2 0x100

/* Up to four words, after which three fields must bring just this breach. */
struct mistake {
    const char *breach;
    uint32_t words[4][2];
};

static void expect_each(const struct mistake *mistakes, size_t count)
{
    for (const struct mistake *mistake = mistakes; mistake < mistakes + count; mistake++) {
        struct bench *bench = running_camera();

        for (size_t i = 0; i < 4 && (i == 0 || mistake->words[i][0]); i++) {
            const uint32_t *word = mistake->words[i];

            if (word[0] >= BANK_2)
                put2(bench, word[0] - BANK_2, word[1]);
            else
                put(bench, word[0], word[1]);
        }
        bench_fields(bench, 3);
        expect_breach(bench, mistake->breach);
        bench_close(bench);
    }
}

TEST(bank_1_words)
{
    static const struct mistake mistakes[] = {
        {"0x80 must not be written in bank 1", {{0x80, 0}}},
        {"0x17 in bank 1 is not a register", {{0x17, 1}}},
        {"0x6F in bank 2 is not a register", {{0x16F, 1}}},
        {"TEST_00_4", {{0x00, 0x014}}},
        {"TEST_00_6", {{0x00, 0x084}}},
        {"TEST_00_9", {{0x00, 0x204}}},
        {"TEST_03_0", {{0x03, 5}}},
        {"TEST_03_2", {{0x03, 0}}},
        {"TEST_12", {{0x12, 0}}},
        {"TEST_18", {{0x18, 1}}},
        {"H1CONTROL_POS is 12", {{0x31, 0x1001 | 12 << 1}}},
        {"H3CONTROL_NEG is 31", {{0x32, 1 | 31 << 7}}},
        {"RGCONTROL_NEG is 44", {{0x33, 1 | 44 << 7}}},
        {"SAMPCONTROL_SHP is 28", {{0x36, 28}}},
        {"DOUTPHASE is 60", {{0x37, 60}}},
        {"SHD 16666 ps after SHP", {{0x36, 40}}},
        {"FIELDVAL is not simulated", {{0x1C, 1}}},
        {"MODE_COUNT is 0", {{0x1B, 0}}},
        {"MODE_FIELD2 is 6", {{0x1B, 0x400000 | 6 << 3 | 7 << 6}}},
        {"UPDATE is 20", {{0x19, 20}}},
        {"VDHDRISE_VD is 20", {{0x22, PAIR(8, 20)}}},
        {"HD has a toggle at pixel 101", {{0x22, PAIR(101, 3)}}},
        {"an SG pattern has a toggle at pixel 101", {{0x51, PAIR(50, 101)}}},
    };

    expect_each(mistakes, COUNT_OF(mistakes));
}

TEST(bank_2_words)
{
    static const struct mistake mistakes[] = {
        {"VSEQSEL0 is 10", {{0x1D0, 10}}},
        {"VPATSEL is 15", {{0x180, 0xFC}}},
        {"VPATSECOND is 10", {{0x1D5, 10}, {0x100, PAIR(0x32, 40)}}},
        {"VDLEN is 0", {{0x1D4, PAIR(0, 100)}}},
        {"HDLAST is 0", {{0x1D4, PAIR(20, 0)}}},
        {"HDLEN is 0", {{0x182, PAIR(10, 0)}}},
        {"SCP2 is 5", {{0x1D2, PAIR(5, 5)}}},
        {"SGLINE2 is 20", {{0x1D6, PAIR(2, 20)}}},
        {"V toggle is 1 pixels past the line length of 100", {{0x182, PAIR(81, 100)}}},
        {"V toggle is 10 pixels past", {{0x181, PAIR(5, 1)}}},
        {"V toggle is 5 pixels past the line length of 25", {{0x1D4, PAIR(20, 25)}}},
        {"V toggle is 5 pixels past", {{0x180, 0x10C}, {0x10A, PAIR(12, 87)}}},
        {"past VPATLEN, 19", {{0x100, PAIR(0x32, 19)}, {0x181, PAIR(2, 2)}}},
        {"RESUME1 is 10", {{0x180, 0x10C}, {0x10A, PAIR(20, 10)}}},
        {"RESUME2 is 101", {{0x180, 0x20C}, {0x10B, PAIR(90, 101)}}},
        {"overruns region 0 by 10 pixels", {{0x1D0, 0x10}, {0x181, PAIR(100, 100)}}},
        {"in a sweep they must be equal", {{0x1D0, 0x10}, {0x181, PAIR(3, 4)}}},
        {"equal the highest toggle, 20", {{0x1D0, 0x30}}},
        {"must be 1 to 1023", {{0x1D0, 0x30}, {0x181, PAIR(20, 20)}, {0x100, PAIR(0x32, 0)}}},
        {"toggles at pixel 105, past", {{0x154, PAIR(0, 90)}, {0x155, PAIR(5, 15)}}},
        {"before the first pattern has ended", {{0x1D5, 0}}},
        {"HBLK has a toggle at pixel 101", {{0x186, PAIR(90, 101)}}},
        {"PBLK has a toggle at pixel 101", {{0x183, PAIR(90, 101)}}},
        {"CLPOB has a toggle at pixel 101", {{0x187, PAIR(90, 101)}}},
        {"at least 2 pixels wide", {{0x187, PAIR(90, 91)}}},
    };

    expect_each(mistakes, COUNT_OF(mistakes));
}

TEST(shutter_words)
{
    static const struct mistake mistakes[] = {
        {"SUBCKNUM is 20", {{0x63, PAIR(0, 20)}}},
        {"SUBCK1TOG has a toggle at pixel 101", {{0x63, PAIR(0, 1)}, {0x65, PAIR(90, 101)}}},
        {"SUBCK2TOG has a toggle at pixel 101", {{0x63, PAIR(0, 1)}, {0x66, PAIR(90, 101)}}},
        {"TRIGGER_VSUB is ignored", {{0x60, 0x01}}},
        {"TRIGGER_MSHUT is ignored", {{0x60, 0x12}}},
        {"TRIGGER_STROBE is ignored", {{0x60, 0x04}}},
        {"STROBOFF must come after STROBON", {{0x60, 0x0C}}},
        {"VSUBON never comes: its line is 20", {{0x68, 20}, {0x60, 0x19}}},
        {"MSHUTON never comes: its pixel is 100", {{0x6A, PAIR(3, 100)}}},
        {"MSHUTOFF is past the gate line", {{0x6B, 1}, {0x6C, 3}, {0x60, 0x1A}}},
    };

    expect_each(mistakes, COUNT_OF(mistakes));
}

TEST(frames)
{
    struct bench *bench = open_chip();

    sim_transfer(bench->sim, (const uint8_t[]){0x80, 0xFF, 0xFF}, 3);
    expect_breach(bench, "has 24 bits");
    assert_int_equal(sim_word(bench->sim, 0x01), 0);
    sim_transfer(bench->sim, (const uint8_t[]){0x80, 0x80, 0x00, 0x00, 0xFF}, 5);
    expect_breach(bench, "partial word for 0x02");
    assert_int_equal(sim_word(bench->sim, 0x01), 1);
    put2(bench, 0x7E, 0, 1, 0);
    expect_breach(bench, "crosses the bank select");
    put2(bench, 0xFF, 0, 1);
    expect_breach(bench, "past the last address");
    sim_input(bench->sim, SIM_RESET, false);
    put(bench, 0x01, 1);
    expect_breach(bench, "a write is lost");
    bench_close(bench);
}

/* A shot of three fields (EXPOSURE 0, READOUT 2), some idle ones, and the same trigger again. */
static void expect_gap(uint32_t trigger, int idle_fields, const char *breach)
{
    struct bench *bench = running_camera();

    put(bench, 0x60, trigger);
    bench_fields(bench, 3 + idle_fields);
    put(bench, 0x60, trigger);
    bench_fields(bench, 1);
    if (breach)
        expect_breach(bench, breach);
    bench_close(bench);
}

TEST(idle_fields_between_triggers)
{
    expect_gap(0x18, -1, "2 field(s) too soon");
    expect_gap(0x18, 0, "1 field(s) too soon");
    expect_gap(0x18, 1, NULL);
    expect_gap(0x19, 1, "2 idle fields");
    expect_gap(0x19, 2, NULL);
}

TEST(idle_field_after_mshutoff)
{
    struct bench *bench = running_camera();

    put(bench, 0x6B, 1);
    put(bench, 0x60, 0x0A);
    bench_fields(bench, 2);
    put(bench, 0x60, 0x0A);
    bench_fields(bench, 1);
    expect_breach(bench, "an idle field after the last MSHUTOFF");
    bench_close(bench);
}

TEST(start_up)
{
    struct bench *bench = open_chip();

    put(bench, 0x00, 0x04);
    bench_wait(bench, WAKE_TICKS - 1);
    put(bench, 0x15, 1);
    expect_breach(bench, "499 us after leaving standby 3");
    load_camera(bench);
    pulse_sync(bench);
    expect_breach(bench, "while MASTER is 0");
    put(bench, 0x20, 1);
    put(bench, 0x00, 0x07);
    pulse_sync(bench);
    expect_breach(bench, "while the timing core is off");
    put(bench, 0x00, 0x04);
    pulse_sync(bench);
    expect_breach(bench, "no timing core reset");
    sim_input(bench->sim, SIM_SYNC, false);
    bench_wait(bench, 1);
    sim_input(bench->sim, SIM_SYNC, true);
    expect_breach(bench, "lasts 50 ns");
    bench_close(bench);
}

TEST(v_driver)
{
    struct bench *bench = open_chip();

    sim_input(bench->sim, SIM_VDRIVER, true);
    expect_breach(bench, "powered in standby 3");
    put(bench, 0x00, 0x04);
    put(bench, 0x00, 0x07);
    expect_breach(bench, "standby 3 takes VSG and SUBCK low");
    put(bench, 0x10, 1);
    expect_breach(bench, "a reset takes VSG and SUBCK low");
    sim_input(bench->sim, SIM_RESET, false);
    expect_breach(bench, "a reset takes VSG and SUBCK low");
    bench_close(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bank_1_words),
        cmocka_unit_test(bank_2_words),
        cmocka_unit_test(shutter_words),
        cmocka_unit_test(frames),
        cmocka_unit_test(idle_fields_between_triggers),
        cmocka_unit_test(idle_field_after_mshutoff),
        cmocka_unit_test(start_up),
        cmocka_unit_test(v_driver),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
