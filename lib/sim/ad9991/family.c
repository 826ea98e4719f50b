/* The AD9991 and AD9995 behind the interface of sim.h: the wire in, and the edges out. */
#include <stdlib.h>

#include "lib/sim/ad9991/chip.h"
#include "lib/sim/wire.h"

_Static_assert(PINS < SIM_MAX_PINS, "each pin needs a bit of `watched`");

extern const struct sim_family ad9991_sim;

static struct place chip_place(const struct sim *sim, int64_t tick, unsigned phase)
{
    return sim9991_place((const struct chip *)sim, tick, phase);
}

static struct probe chip_probe(const struct sim *sim, unsigned pin, const struct place *place)
{
    return sim9991_probe((const struct chip *)sim, pin, place);
}

static int64_t chip_next_event(const struct sim *sim)
{
    return sim9991_next_event((const struct chip *)sim);
}

static void chip_do_event(struct sim *sim)
{
    sim9991_do_event((struct chip *)sim);
}

static const struct traced_model model = {
    .pixel_phases = PIXEL_PHASES,
    .place = chip_place,
    .probe = chip_probe,
    .next_event = chip_next_event,
    .do_event = chip_do_event,
};

static void chip_run(struct sim *sim, int64_t until)
{
    tracer_run(&((struct chip *)sim)->tracer, until);
}

static void receive(struct chip *chip, const uint8_t *bytes, size_t bits)
{
    unsigned word_bits = chip->sim.map->word_bits;
    uint32_t bank_select = chip->entries.fixed.bankselect[BANK_1]->address;

    if (bits < WIRE_ADDRESS_BITS + word_bits) {
        sim_breach(&chip->sim, "a partial word is dropped: the frame has %zu bits and needs %u",
                   bits, WIRE_ADDRESS_BITS + word_bits);
        return;
    }

    uint32_t first = shift_in(bytes, 0, WIRE_ADDRESS_BITS), address = first;
    size_t bit = WIRE_ADDRESS_BITS;

    for (; bits - bit >= word_bits; bit += word_bits, address++) {
        if (address == BANK_WORDS) {
            sim_breach(&chip->sim, "a continuous write runs past the last address, 0x%X",
                       address - 1);
            return;
        }
        if (address == bank_select + 1 && address != first)
            sim_breach(&chip->sim,
                       "a continuous write from 0x%02X crosses the bank select at 0x%02X; "
                       "split it there",
                       first, bank_select);
        if (address > bank_select && chip->registers.bank == BANK_1) {
            sim_breach(&chip->sim, "0x%02X must not be written in bank 1; select bank 2 first",
                       address);
            return;
        }
        sim9991_write(chip, address, shift_in(bytes, bit, word_bits));
        sim9991_obey_controls(chip);
    }
    if (bit < bits)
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
    tracer_before_change(&chip->tracer);
    receive(chip, bytes, count * CHAR_BIT);
    tracer_after_change(&chip->tracer);
}

static void chip_input(struct sim *sim, enum sim_input input, bool level)
{
    struct chip *chip = (struct chip *)sim;

    tracer_before_change(&chip->tracer);
    sim9991_input(chip, input, level);
    tracer_after_change(&chip->tracer);
}

static int64_t chip_next_field(const struct sim *sim)
{
    return sim9991_next_field((const struct chip *)sim);
}

static enum sim_level chip_level(const struct sim *sim, unsigned pin)
{
    return tracer_level(&((const struct chip *)sim)->tracer, pin);
}

static uint32_t chip_word(const struct sim *sim, uint32_t address)
{
    return address < ADDRESSES ? ((const struct chip *)sim)->registers.written[address] : 0;
}

static struct sim *chip_open(const struct map *map, const struct sim_setup *setup)
{
    struct chip *chip = must_alloc_sparse(sizeof *chip);

    chip->sim = (struct sim){.family = &ad9991_sim,
                             .map = map,
                             .setup = *setup,
                             .pins = sim9991_pins,
                             .pin_count = PINS};
    chip->tracer = (struct tracer){.sim = &chip->sim, .model = &model};
    chip->faults.sim = &chip->sim;
    sim9991_find_entries(&chip->entries, map);
    sim9991_lay_out_registers(chip);
    sim9991_power_on(chip);
    return &chip->sim;
}

static void chip_close(struct sim *sim)
{
    free(sim);
}

const struct sim_family ad9991_sim = {
    .name = "ad9991",
    .open = chip_open,
    .close = chip_close,
    .transfer = chip_transfer,
    .input = chip_input,
    .run = chip_run,
    .next_field = chip_next_field,
    .level = chip_level,
    .word = chip_word,
};
