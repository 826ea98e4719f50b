/* Decodes patterns, sequences and fields as they come into use, and reports what is wrong in one.
 */
#include <inttypes.h>
#include <stdio.h>

#include "lib/sim/ad9992/chip.h"

enum { SWEEP_BIT = 0, MULTIPLIER_BIT = 1, GROUP_A_BIT = 0 };

/* One block in memory, while it is decoded. */
struct reader {
    struct chip *chip;
    int64_t address;
    char name[24];
    bool incomplete;
};

static uint32_t peek(const uint32_t *words, int64_t block_address, const struct reg *reg)
{
    int64_t address = block_address + reg->address;

    return address < ADDRESSES ? reg_value(reg, words[address]) : 0;
}

/* A counter that is to end at 0 runs through its whole range first. */
static int64_t as_length(const struct reg *reg, uint32_t value)
{
    return value ? value : (int64_t)reg_max(reg) + 1;
}

static struct reader open_block(struct chip *chip, enum area area, uint32_t number)
{
    static const char *const names[] = {"pattern", "sequence", "field"};
    const struct registers *registers = &chip->registers;
    struct reader reader = {.chip = chip, .address = sim9992_block_address(chip, area, number)};
    int64_t end = min64(reader.address + registers->block_words[area], ADDRESSES);

    snprintf(reader.name, sizeof reader.name, "%s %u", names[area], number);
    for (int64_t address = reader.address; address < end; address++) {
        uint32_t listed = registers->layout[area][address - reader.address].listed;

        if (registers->active[address] & ~listed)
            breach_once(&chip->faults,
                        "%s: word 0x%03" PRIX64
                        " has bits 0x%X set outside any entry; they must be 0",
                        reader.name, address, registers->active[address] & ~listed);
    }
    return reader;
}

static uint32_t read_entry(struct reader *reader, const struct reg *reg)
{
    const struct registers *registers = &reader->chip->registers;
    int64_t address = reader->address + reg->address;

    if (!reader->incomplete && (address >= ADDRESSES || !registers->defined[address])) {
        reader->incomplete = true;
        breach_once(&reader->chip->faults,
                    "%s: %s at 0x%03" PRIX64
                    " is used but was never written; write the whole block first",
                    reader->name, reg->name, address);
    }
    return peek(registers->active, reader->address, reg);
}

static int64_t read_length(struct reader *reader, const struct reg *reg)
{
    uint32_t value = read_entry(reader, reg);

    if (!value && !reader->incomplete)
        breach_once(&reader->chip->faults, "%s: %s is 0; a length must be at least 1", reader->name,
                    reg->name);
    return as_length(reg, value);
}

/* The largest value marks a toggle as unused. */
static struct toggles read_toggles(struct reader *reader, const struct reg *const *regs,
                                   unsigned count)
{
    struct toggles toggles = {0};

    for (unsigned i = 0; i < count; i++) {
        uint32_t pixel = read_entry(reader, regs[i]);

        if (pixel != reg_max(regs[i]))
            toggles_add(&toggles, pixel);
    }
    return toggles;
}

/* Reads the number of a pattern or a sequence, of which the fixed register `count` says how many.
 */
static uint32_t read_selector(struct reader *reader, const struct reg *reg, const struct reg *count)
{
    uint32_t number = read_entry(reader, reg);

    if (number >= active(reader->chip, count))
        breach_once(&reader->chip->faults, "%s: %s is %u; it must be below %s, which is %u",
                    reader->name, reg->name, number, count->name, active(reader->chip, count));
    return number;
}

static void report_unsimulated(struct reader *reader, const struct reg *reg, const char *what)
{
    breach_once(&reader->chip->faults, "%s: %s asks for %s, which is not simulated", reader->name,
                reg->name, what);
}

static void read_pattern(struct chip *chip, uint32_t number, uint32_t gate_pairs,
                         struct group *group)
{
    struct reader reader = open_block(chip, AREA_PATTERN, number);

    for (unsigned output = 0; output < V_OUTPUTS; output++) {
        for (unsigned i = 0; i < V_TOGGLES; i++) {
            const struct reg *reg = chip->entries.vtog[output][i];
            uint32_t pixel = read_entry(&reader, reg);

            /* In a pattern 0 too means unused. */
            if (pixel == 0 || pixel == reg_max(reg))
                continue;
            if (i / 2 == has_bit(gate_pairs, output))
                toggles_add(&group->gate[output], pixel);
            if (group->repeats > 1 && pixel > group->length_pixels)
                group->overlong |= 1U << output;
            else if (group->repeats > 0)
                toggles_add(&group->clock[output], pixel);
        }
    }
}

static void read_group(struct reader *reader, const struct group_entries *entries, unsigned bit,
                       struct group *group)
{
    struct chip *chip = reader->chip;
    const struct sequence_entries *sequence = &chip->entries.sequence;
    uint32_t pattern = read_selector(reader, entries->pattern, chip->entries.fixed.vpatnum);

    group->polarity = read_entry(reader, entries->polarity);
    group->start_pixel = read_entry(reader, entries->start);
    group->length_pixels = read_entry(reader, entries->length);
    group->repeats = read_entry(reader, entries->repeats);
    read_pattern(chip, pattern, read_entry(reader, sequence->vsgpatsel), group);

    if (has_bit(read_entry(reader, sequence->lastreplen_en), bit) &&
        read_entry(reader, entries->last_length) != group->length_pixels)
        report_unsimulated(reader, entries->last_length, "a last repeat of another length");
    if (has_bit(read_entry(reader, sequence->lasttog_en), bit))
        report_unsimulated(reader, sequence->lasttog_en, "a fifth toggle");
}

const struct sequence *sim9992_load_sequence(struct chip *chip, uint32_t number)
{
    const struct sequence_entries *entries = &chip->entries.sequence;
    struct sequence *sequence = &chip->sequences[number % DECODED];

    if (sequence->epoch == chip->registers.epoch && sequence->number == number)
        return sequence;

    struct reader reader = open_block(chip, AREA_SEQUENCE, number);

    *sequence = (struct sequence){.epoch = chip->registers.epoch, .number = number};
    for (int odd = 0; odd < 2; odd++) {
        sequence->line_pixels[odd] = read_length(&reader, entries->hdlen[odd]);
        sequence->hblk[odd] = read_toggles(&reader, entries->hblktog[odd], HBLK_TOGGLES);
    }
    for (size_t i = 0; i < COUNT_OF(entries->hblkmask); i++)
        sequence->blanked_high[i] = !read_entry(&reader, entries->hblkmask[i]);
    for (int i = 0; i < BLANKINGS; i++) {
        sequence->blanking_high[i] = read_entry(&reader, entries->blanking_pol[i]);
        sequence->blanking[i] = read_toggles(&reader, entries->blanking_tog[i], 2);
    }
    read_group(&reader, &entries->group_a, GROUP_A_BIT, &sequence->group_a);
    for (const struct feature *feature = entries->unsimulated; feature->reg; feature++) {
        if (read_entry(&reader, feature->reg))
            report_unsimulated(&reader, feature->reg, feature->what);
    }
    return sequence;
}

static void add_region(struct reader *reader, struct field *field, unsigned number,
                       int64_t first_line)
{
    const struct entries *entries = &reader->chip->entries;
    uint32_t mult_sweep = read_entry(reader, entries->field.mult_sweep[number]);

    if (has_bit(mult_sweep, MULTIPLIER_BIT))
        report_unsimulated(reader, entries->field.mult_sweep[number], "the multiplier");
    if (field->region_count)
        field->regions[field->region_count - 1].lines.end = first_line;
    field->regions[field->region_count++] = (struct field_region){
        .number = number,
        .lines = {first_line, field->lines},
        .sequence = read_selector(reader, entries->field.seq[number], entries->fixed.vseqnum),
        .sweep = has_bit(mult_sweep, SWEEP_BIT),
    };
}

static void read_regions(struct reader *reader, struct field *field)
{
    const struct reg *const *scp = reader->chip->entries.field.scp;
    int64_t furthest_line = 0;

    if (read_entry(reader, scp[0]))
        report_unsimulated(reader, scp[0], "a first region that begins after line 0");
    add_region(reader, field, 0, 0);
    for (unsigned i = 1; i < REGIONS; i++) {
        int64_t line = read_entry(reader, scp[i]);

        if (line > furthest_line && line < field->lines)
            add_region(reader, field, i, line);
        furthest_line = max64(furthest_line, line);
    }
}

struct field *sim9992_load_field(struct chip *chip, uint32_t number)
{
    const struct field_entries *entries = &chip->entries.field;
    struct field *field = &chip->fields[number % DECODED];

    if (field->epoch == chip->registers.epoch && field->number == number)
        return field;

    struct reader reader = open_block(chip, AREA_FIELD, number);

    *field = (struct field){.epoch = chip->registers.epoch, .number = number};
    field->lines = read_length(&reader, entries->vdlen);
    field->last_line_pixels = read_length(&reader, entries->hdlastlen);
    for (int i = 0; i < 2; i++)
        field->gate_line[i] = read_entry(&reader, entries->sgactline[i]);
    field->masked_gates = read_entry(&reader, entries->sgmask);
    for (int i = 0; i < BLANKINGS; i++) {
        for (int area = 0; area < MASK_AREAS; area++) {
            field->masks[i][area].first = read_entry(&reader, entries->mask_start[i][area]);
            field->masks[i][area].end = read_entry(&reader, entries->mask_end[i][area]) + 1;
        }
    }
    read_regions(&reader, field);
    return field;
}

void sim9992_peek_line_pixels(const struct chip *chip, uint32_t sequence, int64_t pixels[2])
{
    int64_t address = sim9992_block_address(chip, AREA_SEQUENCE, sequence);

    for (int odd = 0; odd < 2; odd++) {
        const struct reg *hdlen = chip->entries.sequence.hdlen[odd];

        pixels[odd] = as_length(hdlen, peek(chip->registers.active, address, hdlen));
    }
}

/* Whether the first field of the cycle has the lengths that a timing master would need. */
bool sim9992_field_programmed(const struct chip *chip)
{
    const struct entries *entries = &chip->entries;
    const uint32_t *words = chip->registers.written;
    int64_t field = sim9992_block_address(chip, AREA_FIELD, written(chip, entries->fixed.slot[0]));
    int64_t sequence =
        sim9992_block_address(chip, AREA_SEQUENCE, peek(words, field, entries->field.seq[0]));

    return written(chip, entries->fixed.mode) && peek(words, field, entries->field.vdlen) &&
           peek(words, sequence, entries->sequence.hdlen[0]);
}
