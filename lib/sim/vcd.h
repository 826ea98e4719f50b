/* The simulator's edges as a value change dump, with a timescale of 1 ps. */
#pragma once

#include <stdio.h>

#include "lib/sim/pin_list.h"

struct vcd;

/*
 * Writes the header and the present levels of the watched pins; unless spi_hz is 0, it has the SPI
 * wires too. Free it with free().
 */
struct vcd *vcd_begin(FILE *out, const struct sim *sim, const struct pin_aliases *aliases,
                      int64_t spi_hz);
/* One chip select, told as it begins. It is drawn in SPI mode 0. */
void vcd_transfer(struct vcd *vcd, int64_t tick, const uint8_t *bytes, uint16_t count);
void vcd_edge(struct vcd *vcd, const struct sim_edge *edge);
/* Marks the end of the recording. */
void vcd_end(struct vcd *vcd, int64_t tick);
