/*
 * A small AD9991 camera in literal words, which owes nothing to the register map.
 *
 * Field n has 20 + n lines of 100 pixels, in one region of sequence 0, with the gate in line 2 and
 * the empty group 7 as its second pattern. MODE plays field 0. In a line, HD is low to pixel 8, V1
 * high from 15 to 25, V2 low from 20 to 30, every VSG low from 50 to 70, HBLK high from 0 to 40,
 * PBLK low from 5 to 45 and CLPOB low from 80 to 95. VD is low for 3 lines. SUBCK rests high, and a
 * pulse is low from 60 to 66. SUBCKNUM is 0.
 */
#pragma once

#include "tests/sim/bench.h"

#define CLOCK_HZ 20000000
#define LINE INT64_C(100)
#define FIELD (20 * LINE)
#define WAKE_TICKS 10000 /* 500 us */

/* Two 12-bit values in a word. */
#define PAIR(low, high) ((uint32_t)(low) | (uint32_t)(high) << 12)
#define UNUSED 0xFFF

#define WORDS(...) (const uint32_t[]){__VA_ARGS__}, COUNT_OF(((const uint32_t[]){__VA_ARGS__}))

/* One word, or a continuous write of several, to whichever bank is selected. */
#define put(bench, address, ...) put_words(bench, address, WORDS(__VA_ARGS__))

/* The same to bank 2, and then back to bank 1. */
#define put2(bench, address, ...) put_bank_2(bench, address, WORDS(__VA_ARGS__))

void put_words(struct bench *bench, uint32_t address, const uint32_t *words, size_t count);
void put_bank_2(struct bench *bench, uint32_t address, const uint32_t *words, size_t count);

/* Low for 100 ns. */
void pulse_sync(struct bench *bench);

/* Table XIII as far as the shutter timing. */
void load_camera(struct bench *bench);

/* Just after the supplies came on. */
struct bench *open_chip(void);

/* A master that lacks only its SYNC. */
struct bench *ready_camera(void);

/* At the first tick of its second field, by when the SG-class words are in effect too. */
struct bench *running_camera(void);

/* Runs to the last tick of the field. */
void finish_field(struct bench *bench);

/* Records the next fields, from their first tick to their last, and returns the first. */
int64_t record_fields(struct bench *bench, const char *pins, int count);
