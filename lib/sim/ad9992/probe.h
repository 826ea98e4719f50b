/*
 * Between two events (a field, a region, the end of the gate line, a write) every pin is a pure
 * function of time. A probe is that function's value, and how long it is sure to hold.
 */
#pragma once

#include "lib/sim/sim.h"

enum { PIXEL_PHASES = 64, MAX_TOGGLES = 6 };

struct probe {
    enum sim_level level;
    int64_t until;        /* the first tick at which the level may differ */
    unsigned until_phase; /* and where in that tick, for a pixel-rate pin */
};

/* The places where a signal inverts, in rising order. Two in one place cancel. */
struct toggles {
    unsigned count;
    int64_t at[MAX_TOGGLES];
};

static inline struct probe held(bool high, int64_t until)
{
    return (struct probe){high ? SIM_HIGH : SIM_LOW, until, 0};
}

static inline struct probe steady(bool high)
{
    return held(high, SIM_NEVER);
}

static inline struct probe floating(void)
{
    return (struct probe){SIM_FLOATING, SIM_NEVER, 0};
}

static inline bool is_high(struct probe probe)
{
    return probe.level == SIM_HIGH;
}

static inline void toggles_add(struct toggles *toggles, int64_t at)
{
    unsigned i = toggles->count++;

    for (; i > 0 && toggles->at[i - 1] > at; i--)
        toggles->at[i] = toggles->at[i - 1];
    toggles->at[i] = at;
}

/* The last place, or 0 if there is none. */
static inline int64_t toggles_last(const struct toggles *toggles)
{
    return toggles->count ? toggles->at[toggles->count - 1] : 0;
}

/* A signal that starts at `high`, with toggles that count from `origin` and hold up to `end`. */
static inline struct probe probe_toggles(const struct toggles *toggles, bool high, int64_t origin,
                                         int64_t tick, int64_t end)
{
    for (unsigned i = 0; i < toggles->count; i++, high = !high) {
        if (origin + toggles->at[i] > tick)
            return held(high, min64(origin + toggles->at[i], end));
    }
    return held(high, end);
}
