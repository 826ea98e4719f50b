#include "lib/sim/vcd.h"

#include <inttypes.h>
#include <math.h>

#define NO_ALIAS SIZE_MAX

struct vcd {
    FILE *out;
    int64_t clock_hz;
    int64_t second, ps; /* of the last time stamp */
    /* A pin is wire number `pin`. Its alias is a wire of its own: not all readers join names. */
    size_t alias_wire[SIM_MAX_PINS];
};

static void print_id(FILE *out, size_t wire)
{
    enum { LETTERS = 26 };

    do
        fputc('a' + (int)(wire % LETTERS), out);
    while ((wire /= LETTERS) > 0);
}

static void print_wire(FILE *out, size_t wire, const char *name)
{
    fputs("$var wire 1 ", out);
    print_id(out, wire);
    fprintf(out, " %s $end\n", name);
}

static void print_level(const struct vcd *vcd, unsigned pin, enum sim_level level)
{
    const size_t wires[] = {pin, vcd->alias_wire[pin]};

    for (size_t i = 0; i < COUNT_OF(wires) && wires[i] != NO_ALIAS; i++) {
        fputc("01z"[level], vcd -> out);
        print_id(vcd->out, wires[i]);
        fputc('\n', vcd->out);
    }
}

/* Whole seconds are kept apart: picoseconds would fill 64 bits in 106 days. */
static void print_time(struct vcd *vcd, int64_t tick, double fraction)
{
    int64_t second = tick / vcd->clock_hz;
    int64_t ps =
        llround(((double)(tick % vcd->clock_hz) + fraction) * 1e12 / (double)vcd->clock_hz);

    if (second == vcd->second && ps == vcd->ps)
        return;
    vcd->second = second;
    vcd->ps = ps;
    if (second)
        fprintf(vcd->out, "#%" PRId64 "%012" PRId64 "\n", second, ps);
    else
        fprintf(vcd->out, "#%" PRId64 "\n", ps);
}

struct vcd *vcd_begin(FILE *out, const struct sim *sim, const struct vcd_alias *aliases,
                      size_t alias_count)
{
    struct vcd *vcd = must_alloc(1, sizeof *vcd);

    *vcd = (struct vcd){out, sim->setup.clock_hz, .second = -1};
    fprintf(out, "$version ccdtg simulator $end\n$timescale 1 ps $end\n$scope module %s $end\n",
            sim->map->chip);
    for (unsigned pin = 0; pin < sim->pin_count; pin++) {
        vcd->alias_wire[pin] = NO_ALIAS;
        if (sim->watched >> pin & 1)
            print_wire(out, pin, sim->pins[pin].name);
    }
    fputs("$upscope $end\n$scope module sensor $end\n", out);
    for (size_t i = 0; i < alias_count; i++) {
        int pin = sim_find_pin(sim, aliases[i].pin);

        /* Readers that ignore scopes need each name once. */
        if (pin < 0 || sim_find_pin(sim, aliases[i].name) == pin)
            continue;
        vcd->alias_wire[pin] = sim->pin_count + i;
        print_wire(out, vcd->alias_wire[pin], aliases[i].name);
    }
    fputs("$upscope $end\n$enddefinitions $end\n", out);

    print_time(vcd, sim->now, 0);
    fputs("$dumpvars\n", out);
    for (unsigned pin = 0; pin < sim->pin_count; pin++) {
        if (sim->watched >> pin & 1)
            print_level(vcd, pin, sim_level(sim, pin));
    }
    fputs("$end\n", out);
    return vcd;
}

void vcd_edge(struct vcd *vcd, const struct sim_edge *edge)
{
    print_time(vcd, edge->tick, edge->fraction);
    print_level(vcd, edge->pin, edge->level);
}

void vcd_end(struct vcd *vcd, int64_t tick)
{
    print_time(vcd, tick + 1, 0);
}
