/*
 * A small AD9992 camera in literal words, which owes nothing to the register map.
 *
 * Field 0 has 200 lines of 100 pixels, in one region of sequence 0, with the gate in line 2. Field
 * n is the same with 200 + n lines. Sequences 0 and 1 are alike, and use patterns 0 and 1, which
 * are alike too. In a line, HD is low to pixel 8, XV1 high from 15 to 25, XV2 low from 20 to 30,
 * the gate XV5 low from 50 to 70, HBLK high from 0 to 40, PBLK low from 5 to 45 and CLPOB low from
 * 80 to 95. XSUBCK rests high, and a pulse is low from 60 to 66. SUBCKNUM is 0.
 */
#pragma once

#include "tests/sim/bench.h"

#define CLOCK_HZ 20000000
#define LINE INT64_C(100)
#define FIELD (200 * LINE)
#define WAKE_TICKS 10000 /* 500 us */

#define PATTERN_WORD(n, offset) (0x400 + 48 * (n) + (offset))
#define SEQUENCE_WORD(n, offset) (PATTERN_WORD(2, 0) + 40 * (n) + (offset))
#define FIELD_WORD(n, offset) (SEQUENCE_WORD(2, 0) + 16 * (n) + (offset))

/* Two 13-bit values in a word. */
#define PAIR(low, high) ((uint32_t)(low) | (uint32_t)(high) << 13)
#define UNUSED 8191

/* One word, or a continuous write of several. */
#define put(bench, address, ...) \
    put_words(bench, address, (const uint32_t[]){__VA_ARGS__}, \
              COUNT_OF(((const uint32_t[]){__VA_ARGS__})))

void put_words(struct bench *bench, uint32_t address, const uint32_t *words, size_t count);
void pulse_sync(struct bench *bench);

/* The steps of the power-up: the registers, then out of standby with the timing core running. */
void load_camera(struct bench *bench);
void wake_camera(struct bench *bench);

/* Just after the supplies came on. */
struct bench *open_chip(void);

/* A master that lacks only its SYNC. */
struct bench *ready_camera(void);

/* At the first tick of its second field, by when the SG-class words are in effect too. */
struct bench *running_camera(void);

/* Records the next field, from its first tick to its last, and returns the first. */
int64_t record_field(struct bench *bench, const char *pins);

/* Where in the tick the pin goes to that level, in 64ths; -1 if it does not. */
int phase_of(const struct bench *bench, const char *name, int64_t tick, enum sim_level level);
