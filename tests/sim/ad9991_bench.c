#include "tests/sim/ad9991_bench.h"

void put_words(struct bench *bench, uint32_t address, const uint32_t *words, size_t count)
{
    struct frame frame = {0};

    frame_add(&frame, address, 8);
    for (size_t i = 0; i < count; i++)
        frame_add(&frame, words[i], 24);
    bench_send(bench, &frame);
}

void put_bank_2(struct bench *bench, uint32_t address, const uint32_t *words, size_t count)
{
    put(bench, 0x7F, 1);
    put_words(bench, address, words, count);
    put(bench, 0x7F, 0);
}

void pulse_sync(struct bench *bench)
{
    sim_input(bench->sim, SIM_SYNC, false);
    bench_wait(bench, divide_up(bench->sim->setup.clock_hz, 10000000));
    sim_input(bench->sim, SIM_SYNC, true);
}

void load_camera(struct bench *bench)
{
    put(bench, 0x10, 0x01);
    put(bench, 0x00, 0x04);
    put(bench, 0x7F, 0x01);
    put(bench, 0x00, PAIR(0x32, 20), PAIR(5, 15), PAIR(UNUSED, 10), PAIR(20, UNUSED));
    put(bench, 0x80, 0x0C, PAIR(1, 1), PAIR(10, 100), PAIR(5, 45), PAIR(0, 40), 0xFFFFFF, 0xFFFFFF,
        PAIR(80, 95));
    for (uint32_t n = 0; n < 6; n++)
        put(bench, 0xD0 + 8 * n, 0, 0, 0, 0, PAIR(20 + n, 100), 7, PAIR(2, UNUSED), 0);
    put(bench, 0x7F, 0x00);
    bench_wait(bench, bench->sim->setup.clock_hz / 2000);
    put(bench, 0x15, 0x01);
    put(bench, 0x1B, 0x200000);
    put(bench, 0x22, PAIR(8, 3));
    put(bench, 0x36, 0x20);
    put(bench, 0x51, PAIR(50, 70));
    put(bench, 0x65, PAIR(60, 66));
}

struct bench *open_chip(void)
{
    return bench_open("ad9991", NULL, CLOCK_HZ, false);
}

struct bench *ready_camera(void)
{
    struct bench *bench = open_chip();

    load_camera(bench);
    put(bench, 0x20, 0x01);
    put(bench, 0x11, 0x01);
    return bench;
}

struct bench *running_camera(void)
{
    struct bench *bench = ready_camera();

    pulse_sync(bench);
    bench_fields(bench, 1);
    return bench;
}

void finish_field(struct bench *bench)
{
    sim_run(bench->sim, sim_next_field(bench->sim) - 1);
}

int64_t record_fields(struct bench *bench, const char *pins, int count)
{
    finish_field(bench);
    bench_watch(bench, pins);

    int64_t start = bench_fields(bench, 1);
    bench_fields(bench, count - 1);
    finish_field(bench);
    return start;
}
