/* The simulator's edges as a value change dump, with a timescale of 1 ps. */
#pragma once

#include <stdio.h>

#include "lib/sim/sim.h"

struct vcd;

/* A second name for a pin. */
struct vcd_alias {
    const char *name;
    const char *pin;
};

/* Writes the header and the present levels of the watched pins. Free it with free(). */
struct vcd *vcd_begin(FILE *out, const struct sim *sim, const struct vcd_alias *aliases,
                      size_t alias_count);
void vcd_edge(struct vcd *vcd, const struct sim_edge *edge);
/* Marks the end of the recording. */
void vcd_end(struct vcd *vcd, int64_t tick);
