/* A seeded series that is the same on every machine. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

static uint64_t random_state;

static inline void random_seed(uint64_t seed)
{
    random_state = seed;
}

static inline int64_t random_below(int64_t limit)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (int64_t)((random_state >> 16) % (uint64_t)limit);
}

static inline bool one_in(int64_t chances)
{
    return random_below(chances) == 0;
}

static inline long from_environment(const char *name, long absent)
{
    const char *text = getenv(name);

    return text ? strtol(text, NULL, 10) : absent;
}
