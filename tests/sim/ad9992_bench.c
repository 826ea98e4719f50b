#include "tests/sim/ad9992_bench.h"

#define NO_PAIR PAIR(UNUSED, UNUSED)

void put_words(struct bench *bench, uint32_t address, const uint32_t *words, size_t count)
{
    struct frame frame = {0};

    frame_add(&frame, address, 12);
    for (size_t i = 0; i < count; i++)
        frame_add(&frame, words[i], 28);
    bench_send(bench, &frame);
}

void pulse_sync(struct bench *bench)
{
    sim_input(bench->sim, SIM_SYNC, false);
    sim_input(bench->sim, SIM_SYNC, true);
}

static void load_memory(struct bench *bench)
{
    for (uint32_t n = 0; n < 2; n++) {
        const uint32_t pattern[48] = {
            [0] = PAIR(5, 15), [2] = PAIR(10, 20), [8] = PAIR(40, 60), [9] = PAIR(70, 75)};
        const uint32_t sequence[40] = {
            [0x00] = 0x3,            /* CLPOB and PBLK start high */
            [0x01] = PAIR(100, 100), /* HDLENE, HDLENO */
            [0x03] = 0x12,           /* XV2 and XV5 start high */
            [0x09] = n,              /* VPATSELA */
            [0x0A] = PAIR(10, 25),   /* VSTARTA, VLENA */
            [0x0B] = 1,              /* VREPA_1 */
            [0x18] = 1 << 21,        /* HBLKMASK_H1 */
            [0x19] = PAIR(0, 40),    /* HBLK in odd lines */
            [0x1A] = NO_PAIR,
            [0x1B] = NO_PAIR,
            [0x1C] = PAIR(0, 40), /* and in even ones */
            [0x1D] = NO_PAIR,
            [0x1E] = NO_PAIR,
            [0x22] = PAIR(80, 95), /* CLPOB */
            [0x23] = PAIR(5, 45),  /* PBLK */
        };

        put_words(bench, PATTERN_WORD(n, 0), pattern, COUNT_OF(pattern));
        put_words(bench, SEQUENCE_WORD(n, 0), sequence, COUNT_OF(sequence));
    }
    for (uint32_t n = 0; n < 6; n++) {
        put(bench, FIELD_WORD(n, 0), 0, 0, 100, 0, 0, 0, 0, PAIR(0, 200 + n), PAIR(2, UNUSED), 0);
        put(bench, FIELD_WORD(n, 0x0A), UNUSED, UNUSED, UNUSED, UNUSED, UNUSED, UNUSED);
    }
}

void load_camera(struct bench *bench)
{
    put(bench, 0x10, 1);
    put(bench, 0x25, 0x1000012, 0x1000010); /* parked levels */
    put(bench, 0x1C, 0x10);                 /* XV5 is a gate */
    put(bench, 0x28, 2 | 2 << 5);           /* two patterns, two sequences */
    load_memory(bench);
    put(bench, 0x22, PAIR(8, 3)); /* HDRISE, VDRISE */
    put(bench, 0x2A, 1, 0, 0);
    put(bench, 0x76, PAIR(60, 66) | 1 << 26);
    put(bench, 0x78, 0xFFFF00); /* every GPO is driven, and starts low */
    put(bench, 0xD8, 0x888);
    put(bench, 0x11, 1);
}

void wake_camera(struct bench *bench)
{
    put(bench, 0x00, 0x4);
    bench_wait(bench, WAKE_TICKS);
    put(bench, 0x14, 1);
}

struct bench *open_chip(void)
{
    return bench_open("ad9992", NULL, CLOCK_HZ, false);
}

struct bench *ready_camera(void)
{
    struct bench *bench = open_chip();

    load_camera(bench);
    wake_camera(bench);
    put(bench, 0x20, 1);
    return bench;
}

struct bench *running_camera(void)
{
    struct bench *bench = ready_camera();

    pulse_sync(bench);
    bench_fields(bench, 1);
    return bench;
}

int64_t record_field(struct bench *bench, const char *pins)
{
    sim_run(bench->sim, sim_next_field(bench->sim) - 1);
    bench_watch(bench, pins);

    int64_t start = bench_fields(bench, 1);
    sim_run(bench->sim, sim_next_field(bench->sim) - 1);
    return start;
}

int phase_of(const struct bench *bench, const char *name, int64_t tick, enum sim_level level)
{
    for (size_t i = 0; i < bench->edge_count; i++) {
        const struct sim_edge *edge = &bench->edges[i];

        if (edge->pin == bench_pin(bench, name) && edge->tick == tick && edge->level == level)
            return (int)(edge->fraction * 64);
    }
    return -1;
}
