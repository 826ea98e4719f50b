/* The AD9992 behind the interface of sim.h: the wire in, and the edges out. */
#include <limits.h>
#include <stdlib.h>

#include "lib/sim/ad9992/chip.h"

#define ALL_PINS ((UINT64_C(1) << PINS) - 1)

/* Time ends here, thousands of years on, so that no sum of ticks can overflow. */
#define LAST_TICK (SIM_NEVER / 2)

_Static_assert(PINS < SIM_MAX_PINS, "each pin needs a bit of `watched`");

extern const struct sim_family ad9992_sim;

static unsigned lowest_pin(uint64_t pins)
{
    return (unsigned)__builtin_ctzll(pins);
}

/* The caller may change `watched` between calls. A newly watched pin starts with no edge. */
static void track_watched(struct chip *chip)
{
    uint64_t watched = chip->sim.setup.on_edge ? chip->sim.watched & ALL_PINS : 0;

    for (uint64_t pins = watched & ~chip->tracked; pins; pins &= pins - 1) {
        struct place place = sim9992_place(chip, chip->sim.now, 0);

        chip->probes[lowest_pin(pins)] = sim9992_probe(chip, lowest_pin(pins), &place);
    }
    chip->tracked = watched;
}

static void report_edges(struct chip *chip, uint64_t pins, unsigned phase)
{
    if (!pins)
        return;

    struct place place = sim9992_place(chip, chip->sim.now, phase);
    for (; pins; pins &= pins - 1) {
        unsigned pin = lowest_pin(pins);
        enum sim_level before = chip->probes[pin].level;

        chip->probes[pin] = sim9992_probe(chip, pin, &place);
        if (chip->probes[pin].level != before) {
            struct sim_edge edge = {place.tick, (double)phase / PIXEL_PHASES, pin,
                                    chip->probes[pin].level};

            chip->sim.setup.on_edge(chip->sim.setup.context, &edge);
        }
    }
}

/* Reports the edges that come before phase 0 of the tick `end`. */
static void report_edges_before(struct chip *chip, int64_t end)
{
    for (;;) {
        int64_t tick = end;
        unsigned phase = 0;
        uint64_t due = 0;

        for (uint64_t pins = chip->tracked; pins; pins &= pins - 1) {
            const struct probe *probe = &chip->probes[lowest_pin(pins)];

            if (probe->until > tick || (probe->until == tick && probe->until_phase > phase))
                continue;
            if (probe->until < tick || probe->until_phase < phase)
                due = 0;
            tick = probe->until;
            phase = probe->until_phase;
            due |= UINT64_C(1) << lowest_pin(pins);
        }
        if (tick == end)
            return;
        chip->sim.now = tick;
        report_edges(chip, due, phase);
    }
}

/* It stops at phase 0 of the last tick, so that a write there keeps the edges in order. */
static void chip_run(struct sim *sim, int64_t until)
{
    struct chip *chip = (struct chip *)sim;

    track_watched(chip);
    until = min64(until, LAST_TICK);
    while (sim->now < until) {
        int64_t event_tick = sim9992_next_event(chip), stop_tick = min64(event_tick, until);

        report_edges_before(chip, stop_tick);
        sim->now = stop_tick;
        if (stop_tick == event_tick)
            sim9992_do_event(chip);
        report_edges(chip, chip->tracked, 0);
    }
}

/* The bytes come most significant bit first, and the chip takes its first bit as the least. */
static uint32_t shift_in(const uint8_t *bytes, size_t first_bit, unsigned width)
{
    uint32_t value = 0;

    for (unsigned i = 0; i < width; i++) {
        size_t bit = first_bit + i;

        if (has_bit(bytes[bit / CHAR_BIT], CHAR_BIT - 1 - (unsigned)(bit % CHAR_BIT)))
            value |= 1U << i;
    }
    return value;
}

static void receive(struct chip *chip, const uint8_t *bytes, size_t bits)
{
    unsigned address_bits = chip->sim.map->address_bits, word_bits = chip->sim.map->word_bits;

    if (bits < address_bits + word_bits) {
        sim_breach(&chip->sim, "a partial word is dropped: the frame has %zu bits and needs %u",
                   bits, address_bits + word_bits);
        return;
    }

    uint32_t address = shift_in(bytes, 0, address_bits);
    size_t bit = address_bits;

    for (; bits - bit >= word_bits; bit += word_bits, address++) {
        if (address >> address_bits) {
            sim_breach(&chip->sim, "a continuous write runs past the last address, 0x%X",
                       address - 1);
            return;
        }
        sim9992_write(chip, address, shift_in(bytes, bit, word_bits));
        sim9992_obey_controls(chip);
    }
    if (bits - bit >= CHAR_BIT)
        sim_breach(&chip->sim, "a partial word for 0x%02X is dropped: it has %zu bits and needs %u",
                   address, bits - bit, word_bits);
}

static void chip_transfer(struct sim *sim, const uint8_t *bytes, size_t count)
{
    struct chip *chip = (struct chip *)sim;

    if (!count)
        return;
    if (chip->power.in_reset) {
        sim_breach(sim, "a write is lost while the reset input is low; release it first");
        return;
    }
    track_watched(chip);
    receive(chip, bytes, count * CHAR_BIT);
    report_edges(chip, chip->tracked, 0);
}

static void chip_input(struct sim *sim, enum sim_input input, bool level)
{
    struct chip *chip = (struct chip *)sim;

    track_watched(chip);
    sim9992_input(chip, input, level);
    report_edges(chip, chip->tracked, 0);
}

static int64_t chip_next_field(const struct sim *sim)
{
    return sim9992_next_field((const struct chip *)sim);
}

static enum sim_level chip_level(const struct sim *sim, unsigned pin)
{
    const struct chip *chip = (const struct chip *)sim;
    struct place place = sim9992_place(chip, sim->now, 0);

    return pin < PINS ? sim9992_probe(chip, pin, &place).level : SIM_FLOATING;
}

static uint32_t chip_word(const struct sim *sim, uint32_t address)
{
    return address < ADDRESSES ? ((const struct chip *)sim)->registers.written[address] : 0;
}

static struct sim *chip_open(const struct map *map, const struct sim_setup *setup)
{
    struct chip *chip = must_alloc(1, sizeof *chip);

    chip->sim = (struct sim){.family = &ad9992_sim,
                             .map = map,
                             .setup = *setup,
                             .pins = sim9992_pins,
                             .pin_count = PINS};
    sim9992_find_entries(&chip->entries, map);
    sim9992_lay_out_registers(chip);
    sim9992_power_on(chip);
    return &chip->sim;
}

static void chip_close(struct sim *sim)
{
    free(sim);
}

const struct sim_family ad9992_sim = {
    .name = "ad9992",
    .open = chip_open,
    .close = chip_close,
    .transfer = chip_transfer,
    .input = chip_input,
    .run = chip_run,
    .next_field = chip_next_field,
    .level = chip_level,
    .word = chip_word,
};
