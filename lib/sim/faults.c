#include "lib/sim/faults.h"

#include <stdarg.h>
#include <stdio.h>

static uint64_t fnv1a(const char *text)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);

    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * UINT64_C(0x100000001B3);
    return hash;
}

void breach_once(struct faults *faults, const char *format, ...)
{
    char rule[200];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(rule, sizeof rule, format, arguments);
    va_end(arguments);

    uint64_t hash = fnv1a(rule);
    for (size_t i = 0; i < faults->count && i < REMEMBERED_FAULTS; i++) {
        if (faults->hashes[i] == hash)
            return;
    }
    faults->hashes[faults->count++ % REMEMBERED_FAULTS] = hash;
    sim_breach(faults->sim, "%s", rule);
}

void faults_forget(struct faults *faults)
{
    faults->count = 0;
}
