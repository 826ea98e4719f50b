/* Words for the VSP01M01, put together from the data sheet's tables and never from the map. */
#pragma once

#include "tests/sim/bench.h"

#define CLOCK_HZ 20000000

/* The frame that load_frame() programs. */
#define LINE INT64_C(300)
#define LINES 40
#define FIELD (LINES * LINE)

/* The offset in a field of a line, counted from 1, and a pixel. */
#define AT(line, pixel) (((line)-1) * LINE + (pixel))

enum terminal {
    V0N = 1,
    V1N,
    V2N,
    V3N,
    V4N,
    V5N,
    V12N = 13,
    P0 = 16,
    P1,
    P2,
    P3,
    P4,
    P5,
    CLPDM = 24,
    CLPOB,
    PBLK,
    HBLK,
    HDIV,
    VD,
    HD
};

#define HA(pixel, terminal, level) ((level) << 18 | (terminal) << 13 | (pixel))
#define HA_DELAY(pixels) ((pixels) << 20)
#define HA_DO(pixel, code) ((code) << 18 | 31 << 13 | (pixel))
#define START_HS(pixel, number) HA_DO(pixel, number)
#define STOP_HS(pixel) HA_DO(pixel, 5)
#define EOL(pixel) HA_DO(pixel, 15)

enum va_code {
    INITIALIZE = 1,
    R_UPDATE = 3,
    EVENT1,
    EVENT2,
    END_EVENT,
    COUNT_RESET,
    END_FRAME = 15
};

#define CALL(line, address) (((address)-0x200) << 12 | (line))
#define VA_DO(line, code) (1 << 21 | (code) << 17 | (line))

#define HS(pixel, terminal, level) ((level) << 13 | (terminal) << 9 | (pixel))
#define HS_DELAY(pixels) ((pixels) << 14)
#define REPEAT(pixel) (0x70 << 9 | (pixel))

/* One continuous write, padded with zeros. */
void send_words(struct bench *bench, uint32_t address, const uint32_t *words, size_t count);

#define put(bench, address, ...) \
    send_words(bench, address, (const uint32_t[]){__VA_ARGS__}, \
               COUNT_OF(((const uint32_t[]){__VA_ARGS__})))

/* The six registers of an MSHUT or strobe point. */
void put_point(struct bench *bench, uint32_t address, uint32_t frame, uint32_t line, uint32_t pixel,
               uint32_t level);

/* Three registers each. `number` counts from 1. */
void put_subn_point(struct bench *bench, uint32_t number, uint32_t pixel, uint32_t level);
void put_subn_change(struct bench *bench, uint32_t number, uint32_t line, uint32_t pattern);

/* Real-time updates, a preset of 0, all pins enabled, and all initially inactive. */
void load_registers(struct bench *bench);

/* Those registers, and in VA1 a frame of LINES empty lines, whose HA is at 0x200. */
void load_frame(struct bench *bench);

struct bench *open_chip(void);
struct bench *open_frame(void);

/* A slave with a preset of 6, whose board gives these lines. */
struct bench *open_slave(struct sim_stretch (*stretch)(const void *, unsigned, int64_t));

/* These enable the generator, with MCK detection off, and return when its first field begins. */
int64_t start(struct bench *bench);
int64_t start_slave(struct bench *bench);

void pulse_low(struct bench *bench, enum sim_input input);
