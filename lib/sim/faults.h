/* A fault that stands is told once, however many fields it lasts. */
#pragma once

#include "lib/sim/sim.h"

enum { REMEMBERED_FAULTS = 512 };

struct faults {
    struct sim *sim;
    uint64_t hashes[REMEMBERED_FAULTS];
    size_t count;
};

/* sim_breach(), unless the same text has been told since faults_forget(). */
void breach_once(struct faults *faults, const char *format, ...) PRINTF_LIKE(2);
void faults_forget(struct faults *faults);
