#include "tests/sim/vsp01m_bench.h"

static unsigned width_at(size_t address)
{
    if (address < 0x100)
        return 6;
    return address < 0x180 ? 16 : 22;
}

void send_words(struct bench *bench, uint32_t address, const uint32_t *words, size_t count)
{
    struct frame frame = {0};

    frame_add(&frame, address, 10);
    for (size_t i = 0; i < count; i++)
        frame_add(&frame, words[i], width_at(address + i));
    bench_send(bench, &frame);
}

void put_point(struct bench *bench, uint32_t address, uint32_t frame, uint32_t line, uint32_t pixel,
               uint32_t level)
{
    put(bench, address, pixel & 63, pixel >> 6 & 63, pixel >> 12 | (line & 31) << 1, line >> 5 & 63,
        line >> 11 | (frame & 31) << 1, frame >> 5 | level << 1);
}

void put_subn_point(struct bench *bench, uint32_t number, uint32_t pixel, uint32_t level)
{
    put(bench, 0x8C + 3 * (number - 1), pixel & 63, pixel >> 6 & 63, pixel >> 12 | level << 1);
}

void put_subn_change(struct bench *bench, uint32_t number, uint32_t line, uint32_t pattern)
{
    put(bench, 0x98 + 3 * (number - 1), line & 63, line >> 6, pattern);
}

void load_registers(struct bench *bench)
{
    put(bench, 0x00, 0);
    put(bench, 0x23, 0x3F, 0x3F, 0x39, 0x27, 0x3F, 0x3F);
    put(bench, 0x29, 0x3F, 0x3F, 0x39, 0x27, 0x3F, 0x02);
    put(bench, 0x34, 0);
}

void load_frame(struct bench *bench)
{
    load_registers(bench);
    put(bench, 0x200, EOL(LINE - 1));
    put(bench, 0x180, CALL(1, 0x200), VA_DO(1, INITIALIZE), VA_DO(LINES + 1, END_FRAME));
}

struct bench *open_chip(void)
{
    return bench_open("vsp01m01", NULL, CLOCK_HZ, false);
}

struct bench *open_frame(void)
{
    struct bench *bench = open_chip();

    load_frame(bench);
    return bench;
}

struct bench *open_slave(struct sim_stretch (*stretch)(const void *, unsigned, int64_t))
{
    struct bench *bench = bench_open("vsp01m01", NULL, CLOCK_HZ, true);

    bench->sim->setup.external_stretch = stretch;
    bench->sim->setup.master = bench;
    load_registers(bench);
    put(bench, 0x34, 6);
    put(bench, 0x200, EOL(8191));
    put(bench, 0x180, CALL(1, 0x200), VA_DO(1, INITIALIZE), VA_DO(4095, END_FRAME));
    return bench;
}

int64_t start(struct bench *bench)
{
    put(bench, 0x20, 0x03);
    return bench_fields(bench, 1);
}

int64_t start_slave(struct bench *bench)
{
    put(bench, 0x20, 0x01);
    return bench_fields(bench, 1);
}

void pulse_low(struct bench *bench, enum sim_input input)
{
    sim_input(bench->sim, input, false);
    sim_input(bench->sim, input, true);
}
