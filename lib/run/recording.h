/* A simulated camera's pins in a VCD file, under the chip's names and again under the sensor's. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/sim/vcd.h"

struct recording {
    const char *path;
    FILE *file;
    struct vcd *vcd;
};

/* Watches the pins. The simulator's on_edge must hand each edge to vcd_edge(). */
bool recording_begin(struct recording *recording, const char *path, struct sim *sim,
                     const struct camera *camera, bool pixel_clocks, struct error *error);
bool recording_end(struct recording *recording, const struct sim *sim, struct error *error);
