/* Moves time from edge to edge for any chip that can give its events and probe its pins. */
#pragma once

#include "lib/sim/probe.h"

struct traced_model {
    unsigned pixel_phases; /* the edge positions in one pixel */
    struct place (*place)(const struct sim *sim, int64_t tick, unsigned phase);
    struct probe (*probe)(const struct sim *sim, unsigned pin, const struct place *place);
    int64_t (*next_event)(const struct sim *sim); /* always after now, or SIM_NEVER */
    void (*do_event)(struct sim *sim);            /* all that is due now */
};

struct tracer {
    struct sim *sim;
    const struct traced_model *model;
    uint64_t tracked; /* the pins whose probes are up to date */
    struct probe probes[SIM_MAX_PINS];
};

/* These two are sim_run() and sim_level(). */
void tracer_run(struct tracer *tracer, int64_t until);
enum sim_level tracer_level(const struct tracer *tracer, unsigned pin);

/* Around a write or a change of an input, to report the edges that it causes. */
void tracer_before_change(struct tracer *tracer);
void tracer_after_change(struct tracer *tracer);
