/* Where a sequence's toggles fall. */
#pragma once

#include "lib/camera/sensor.h"

/* The pixel of the first and of the last toggle of any signal, or -1 if there is none. */
int64_t pattern_first_toggle(const struct pattern *pattern);
int64_t pattern_last_toggle(const struct pattern *pattern);
size_t pattern_most_toggles(const struct pattern *pattern);

static inline int64_t sequence_repeats(const struct sequence *sequence, int64_t line)
{
    return sequence->repeats[(size_t)line % sequence->alternation];
}

int64_t sequence_most_repeats(const struct sequence *sequence);

/* The pixel of the line, or of the sweep, of a toggle in that repeat; both count from 0. */
int64_t sequence_pixel(const struct sequence *sequence, int64_t repeat, int64_t toggle);
int64_t sequence_last_pixel(const struct sequence *sequence);
