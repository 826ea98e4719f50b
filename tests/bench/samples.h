#pragma once

#include <stdlib.h>

#include "daemon/board/host_clock.h"

struct samples {
    int64_t *at;
    size_t count, room;
};

static inline struct samples samples_new(size_t room)
{
    return (struct samples){must_alloc(room + 1, sizeof(int64_t)), 0, room};
}

static inline void samples_add(struct samples *samples, int64_t value)
{
    if (samples->count < samples->room)
        samples->at[samples->count++] = value;
}

static inline int samples_order(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static inline int64_t samples_percentile(struct samples *samples, size_t percent)
{
    qsort(samples->at, samples->count, sizeof *samples->at, samples_order);
    return samples->at[samples->count * percent / 100];
}
