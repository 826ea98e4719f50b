/* The data sheet's rules for writes, settings and regions. None of this changes a pin. */
#include <inttypes.h>

#include "lib/sim/ad9992/chip.h"

enum { HCLK_MODE_1 = 1, HCLK_MODE_2 = 2, HCLK_MODE_3 = 4, FORBIDDEN_START_LINE = 1 };

static void note_mode_write(struct chip *chip, uint32_t address, uint32_t word)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    bool in_list = address == fixed->mode->address;

    for (int i = 0; i < MODE_SLOTS; i++)
        in_list |= address == fixed->slot[i]->address;
    if (in_list && word != chip->registers.written[address])
        chip->cycle.list_changed = true;
    if (address == fixed->slot[MODE_SLOTS - 1]->address)
        chip->cycle.restart_written = true;
}

static void note_action_write(struct chip *chip, uint32_t address, uint32_t word)
{
    const struct reg *repeated = NULL;

    for (int i = 0; i < COUNTERS; i++) {
        const struct reg *action = chip->entries.fixed.counters[i].action;

        if (address != action->address)
            continue;
        if (chip->counters[i].action_written && !repeated)
            repeated = action;
        /* Clearing the word during set-up asks for nothing that a second write could undo. */
        chip->counters[i].action_written = chip->field || word;
    }
    if (repeated)
        sim_breach(&chip->sim,
                   "0x%02X (%s) is written twice in one field; let a VD pass between the writes",
                   address, repeated->name);
}

/* Before the word is stored. Stray bits in memory are judged when the word's meaning is known. */
void sim9992_check_write(struct chip *chip, uint32_t address, uint32_t word)
{
    uint32_t listed = chip->registers.layout[AREA_FIXED][address].listed;

    if (!listed) {
        if (address < chip->registers.memory_start)
            sim_breach(&chip->sim, "0x%02X is not in the register map and must not be written",
                       address);
        return;
    }
    if (word & ~listed)
        sim_breach(&chip->sim, "0x%02X has bits 0x%X set outside any entry; they must be 0",
                   address, word & ~listed);
    note_mode_write(chip, address, word);
    note_action_write(chip, address, word);
}

static void check_mode(struct chip *chip)
{
    if (!written(chip, chip->entries.fixed.mode))
        breach_once(&chip->faults, "MODE is 0; a cycle has 1 to %d fields", MODE_SLOTS);
}

static void check_hclkmode(struct chip *chip)
{
    uint32_t mode = written(chip, chip->entries.fixed.hclkmode);

    if (mode == HCLK_MODE_2 || mode == HCLK_MODE_3)
        breach_once(&chip->faults, "HCLKMODE asks for mode 2 or 3, which is not simulated");
    else if (mode != HCLK_MODE_1)
        breach_once(&chip->faults, "HCLKMODE is %u; it must be %d, %d or %d", mode, HCLK_MODE_1,
                    HCLK_MODE_2, HCLK_MODE_3);
}

static void check_doutphase(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    uint32_t opposite = (written(chip, fixed->doutphasep) + PIXEL_PHASES / 2) % PIXEL_PHASES;

    if (written(chip, fixed->doutphasen) != opposite)
        breach_once(&chip->faults, "DOUTPHASEN is %u; it must be %u, half a pixel from DOUTPHASEP",
                    written(chip, fixed->doutphasen), opposite);
}

/* After a fixed word is stored. */
void sim9992_check_settings(struct chip *chip, uint32_t address)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;

    if (address == fixed->mode->address)
        check_mode(chip);
    if (address == fixed->hclkmode->address)
        check_hclkmode(chip);
    if (address == fixed->doutphasep->address || address == fixed->doutphasen->address)
        check_doutphase(chip);
    if (address == fixed->subckstartline->address &&
        written(chip, fixed->subckstartline) == FORBIDDEN_START_LINE)
        breach_once(
            &chip->faults,
            "SUBCKSTARTLINE is 1; it must be 0 for the line after the gate line, or 2 or more");
    for (const struct feature *feature = fixed->unsimulated; feature->reg; feature++) {
        if (address == feature->reg->address && written(chip, feature->reg))
            breach_once(&chip->faults, "%s asks for %s, which is not simulated", feature->reg->name,
                        feature->what);
    }
}

/* As a field begins. It also closes the account of the writes in the field before. */
void sim9992_check_field(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;

    if (chip->cycle.list_changed && !chip->cycle.restart_written)
        sim_breach(&chip->sim,
                   "MODE or its list changed without a write to 0x%02X, which restarts the cycle; "
                   "write all in one field",
                   fixed->slot[MODE_SLOTS - 1]->address);
    chip->cycle.list_changed = chip->cycle.restart_written = false;
    for (int i = 0; i < COUNTERS; i++)
        chip->counters[i].action_written = false;
    check_mode(chip);
    if (active(chip, fixed->vdrise) >= chip->field->lines)
        breach_once(&chip->faults, "field %u: VDRISE is %u; it must be below VDLEN, %" PRId64,
                    chip->field->number, active(chip, fixed->vdrise), chip->field->lines);
}

static void check_in_line(struct chip *chip, const char *name, int64_t pixel, int64_t line_pixels)
{
    if (pixel > line_pixels)
        breach_once(&chip->faults,
                    "sequence %u: %s pixel %" PRId64 ", past the line length of %" PRId64,
                    chip->region.sequence->number, name, pixel, line_pixels);
}

static void check_transfer_clocks(struct chip *chip)
{
    const struct region *region = &chip->region;
    const struct group *group = &region->sequence->group_a;
    uint32_t clocks = ~active(chip, chip->entries.fixed.vsgselect);
    int64_t last_pixel = 0;

    if (group->overlong & clocks)
        breach_once(&chip->faults,
                    "sequence %u: XV%d toggles past VLENA, %" PRId64
                    "; a repeated pattern must fit its length",
                    region->sequence->number, __builtin_ctz(group->overlong & clocks) + 1,
                    group->length_pixels);
    for (unsigned output = 0; output < V_OUTPUTS; output++) {
        if (has_bit(clocks, output))
            last_pixel = max64(last_pixel, toggles_last(&group->clock[output]));
    }
    if (!last_pixel)
        return;
    last_pixel += group->start_pixel + (group->repeats - 1) * group->length_pixels;
    if (!region->plan->sweep)
        check_in_line(chip, "VSTARTA, VLENA and VREPA_1 put a toggle at", last_pixel,
                      sim9992_shortest_line_pixels(chip, region->plan->lines));
    else if (last_pixel > region->end_tick - region->tick)
        breach_once(&chip->faults,
                    "field %u: the sweep in region %u takes %" PRId64 " pixels of %" PRId64
                    "; lower VREPA_1 or move the next SCP",
                    chip->field->number, region->plan->number, last_pixel,
                    region->end_tick - region->tick);
}

static void check_gates(struct chip *chip, int64_t line)
{
    const struct group *group = &chip->region.sequence->group_a;
    uint32_t gates = active(chip, chip->entries.fixed.vsgselect) & ~chip->field->masked_gates;
    int64_t last_pixel = 0;

    if (!has_line(chip->region.plan->lines, line))
        return;
    for (unsigned output = 0; output < V_OUTPUTS; output++) {
        if (has_bit(gates, output))
            last_pixel = max64(last_pixel, toggles_last(&group->gate[output]));
    }
    if (last_pixel)
        check_in_line(chip, "VSTARTA and the pattern put a gate toggle at",
                      group->start_pixel + last_pixel, sim9992_line_pixels(chip, line));
}

/* Walks the region by the two signals' own edges, as far as the first overlap. */
static void check_clamp(struct chip *chip)
{
    for (int64_t tick = chip->region.tick; tick < chip->region.end_tick;) {
        struct place place = sim9992_place(chip, tick, 0);
        struct probe clpob = sim9992_probe(chip, PIN_CLPOB, &place);
        struct probe pblk = sim9992_probe(chip, PIN_PBLK, &place);

        if (!is_high(clpob) && !is_high(pblk)) {
            breach_once(&chip->faults,
                        "sequence %u: CLPOB and PBLK are both low at pixel %" PRId64
                        "; move CLPOBTOG or PBLKTOG apart",
                        chip->region.sequence->number, tick - place.line_tick);
            return;
        }
        tick = max64(is_high(clpob) ? clpob.until : 0, is_high(pblk) ? pblk.until : 0);
    }
}

/* As a region begins. What depends on memory alone is judged again only after that has changed. */
void sim9992_check_region(struct chip *chip)
{
    const struct sequence *sequence = chip->region.sequence;
    const int64_t *pixels = sequence->line_pixels;
    int64_t shorter_pixels = min64(pixels[0], pixels[1]);

    check_in_line(chip, "HDRISE is at", active(chip, chip->entries.fixed.hdrise), shorter_pixels);
    if (chip->region.plan->checked_epoch == chip->registers.epoch)
        return;
    chip->region.plan->checked_epoch = chip->registers.epoch;

    check_transfer_clocks(chip);
    check_gates(chip, chip->field->gate_line[0]);
    check_gates(chip, chip->field->gate_line[1]);
    check_in_line(chip, "HBLKTOGE has a toggle at", toggles_last(&sequence->hblk[0]), pixels[0]);
    check_in_line(chip, "HBLKTOGO has a toggle at", toggles_last(&sequence->hblk[1]), pixels[1]);
    check_in_line(chip, "CLPOBTOG has a toggle at", toggles_last(&sequence->blanking[CLPOB]),
                  shorter_pixels);
    check_in_line(chip, "PBLKTOG has a toggle at", toggles_last(&sequence->blanking[PBLK]),
                  shorter_pixels);
    check_clamp(chip);
}
