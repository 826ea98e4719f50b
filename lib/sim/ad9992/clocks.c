/* The pixel-rate pins, in HCLK mode 1. */
#include "lib/sim/ad9992/chip.h"

/* SHP or SHD: a low pulse whose rising edge takes the sample. */
static struct probe probe_sampling(const struct chip *chip, unsigned pin, const struct place *place)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    unsigned sample = active(chip, pin == PIN_SHP ? fixed->shploc : fixed->shdloc);
    unsigned width = pin == PIN_SHP ? active(chip, fixed->shpwidth) : PIXEL_PHASES / 2;

    if (!sim9992_core_runs(chip))
        return steady(true);
    return probe_pulse(sample - width, sample, PIXEL_PHASES, false, place);
}

static struct probe probe_running(const struct chip *chip, enum clock_name name,
                                  const struct place *place)
{
    /* H2 has no edges of its own in mode 1: it is the inverse of H1. */
    bool inverse = name == CLOCK_H2;
    const struct clock_entries *entries = &chip->entries.fixed.clocks[inverse ? CLOCK_H1 : name];

    return probe_pulse(active(chip, entries->rise), active(chip, entries->fall), PIXEL_PHASES,
                       (active(chip, entries->polarity) != 0) != inverse, place);
}

static struct probe probe_driver(const struct chip *chip, enum clock_name name,
                                 const struct place *place)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;

    if (chip->power.standby == STANDBY_3 || !active(chip, fixed->clocks[name].drive))
        return floating();
    if (sim9992_parked(chip))
        return steady(name == CLOCK_H2);

    struct probe clock = probe_running(chip, name, place);
    if (name == CLOCK_RG || (name == CLOCK_HL && !active(chip, fixed->hl_hblk_en)))
        return clock;

    struct probe hblk = sim9992_probe(chip, PIN_HBLK, place);
    if (is_high(hblk))
        return held(chip->region.sequence->blanked_high[name], hblk.until);
    return hblk.until <= clock.until ? held(is_high(clock), hblk.until) : clock;
}

struct probe sim9992_probe_clock(const struct chip *chip, unsigned pin, const struct place *place)
{
    if (pin >= PIN_SHP)
        return probe_sampling(chip, pin, place);
    return probe_driver(chip, (enum clock_name)(pin - PIN_H1), place);
}
