/* Fields, regions and the gate line: the events at which state changes, and the lines between. */
#include "lib/sim/ad9992/chip.h"

/* How long some lines of the running field last, given the lengths of even and odd ones. */
static int64_t span_ticks(const struct chip *chip, const int64_t pixels[2], struct lines lines)
{
    int64_t odd_lines = lines.end / 2 - lines.first / 2;
    int64_t ticks = odd_lines * pixels[1] + (lines.end - lines.first - odd_lines) * pixels[0];

    if (lines.end == chip->field->lines)
        ticks += chip->field->last_line_pixels - pixels[(lines.end - 1) % 2];
    return ticks;
}

int64_t sim9992_line_tick(const struct chip *chip, int64_t line)
{
    const struct region *region = &chip->region;

    if (line >= region->plan->lines.end)
        return SIM_NEVER;
    return region->tick + span_ticks(chip, region->sequence->line_pixels,
                                     (struct lines){region->plan->lines.first, line});
}

int64_t sim9992_line_pixels(const struct chip *chip, int64_t line)
{
    return line == chip->field->lines - 1 ? chip->field->last_line_pixels
                                          : chip->region.sequence->line_pixels[line % 2];
}

int64_t sim9992_shortest_line_pixels(const struct chip *chip, struct lines lines)
{
    int64_t first = max64(lines.first, chip->region.plan->lines.first);
    int64_t last = min64(lines.end, chip->region.plan->lines.end) - 1;

    if (first > last)
        return SIM_NEVER;
    /* One of each parity, and the one that may be the field's last. */
    return min64(min64(sim9992_line_pixels(chip, first), sim9992_line_pixels(chip, last)),
                 sim9992_line_pixels(chip, min64(first + 1, last)));
}

struct place sim9992_place(const struct chip *chip, int64_t tick, unsigned phase)
{
    struct place place = {.tick = tick, .phase = phase};

    if (!chip->field)
        return place;

    const int64_t *pixels = chip->region.sequence->line_pixels;
    struct lines lines = chip->region.plan->lines;
    int64_t ticks = tick - chip->region.tick, pair_pixels = pixels[0] + pixels[1];
    int64_t line = lines.first + ticks / pair_pixels * 2;

    if (ticks % pair_pixels >= pixels[lines.first % 2])
        line++;
    place.line = min64(line, lines.end - 1);
    place.line_tick = sim9992_line_tick(chip, place.line);
    place.line_end_tick = place.line_tick + sim9992_line_pixels(chip, place.line);
    return place;
}

/* Gives the region its ticks, from now. */
static void time_region(struct chip *chip)
{
    struct region *region = &chip->region;
    const struct field_region *plan = region->plan;
    int64_t gate_line = chip->field->gate_line[0];

    region->tick = chip->sim.now;
    region->end_tick = region->tick + span_ticks(chip, region->sequence->line_pixels, plan->lines);
    region->gate_end_tick =
        has_line(plan->lines, gate_line)
            ? sim9992_line_tick(chip, gate_line) + sim9992_line_pixels(chip, gate_line)
            : SIM_NEVER;
}

static void begin_region(struct chip *chip, struct field_region *plan)
{
    sim9992_latch(chip, UPDATE_SCP);
    chip->region.plan = plan;
    chip->region.sequence = sim9992_load_sequence(chip, plan->sequence);
    time_region(chip);
    sim9992_gp_begin_region(chip);
    /* A SYNC interval stretches its region over lines that it was not made for. */
    if (!in_sync_interval(chip))
        sim9992_check_region(chip);
    sim9992_check_train(chip);
}

static void end_gate_line(struct chip *chip)
{
    chip->region.gate_end_tick = SIM_NEVER;
    sim9992_latch(chip, UPDATE_SG);
    sim9992_start_train(chip);
}

/* At its natural end, or cut short. */
void sim9992_end_field(struct chip *chip)
{
    if (!chip->field)
        return;

    struct shutter *shutter = &chip->shutter;
    int64_t line = sim9992_place(chip, chip->sim.now, 0).line;

    if (chip->region.gate_end_tick != SIM_NEVER && line == chip->field->gate_line[0])
        end_gate_line(chip);
    sim9992_gp_end_region(chip);
    /* The SUBCK train runs on into the next field. */
    shutter->train.first -= line + 1;
    shutter->train.end -= line + 1;
    shutter->fine_line -= line + 1;
    chip->field = NULL;
}

static uint32_t step_cycle(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    struct cycle *cycle = &chip->cycle;

    cycle->slot++;
    if (cycle->restart || cycle->slot >= min64(active(chip, fixed->mode), MODE_SLOTS))
        cycle->slot = 0;
    cycle->restart = false;
    return active(chip, fixed->slot[cycle->slot]);
}

/* A board sees a field only by its VD. */
static void count_field(struct chip *chip)
{
    if (sync_masks(chip, chip->entries.fixed.sync_mask_vd))
        return;
    chip->sim.fields++;
    chip->sim.field_tick = chip->sim.now;
}

/* The field as a SYNC interval runs it: all in its first region, with no gate line. */
static struct field *as_interval(struct chip *chip, const struct field *field)
{
    struct field *interval = &chip->interval;

    *interval = *field;
    interval->region_count = 1;
    interval->regions[0].lines.end = field->lines;
    interval->gate_line[0] = interval->gate_line[1] = field->lines;
    return interval;
}

static void begin_field(struct chip *chip, bool interval)
{
    sim9992_end_field(chip);

    /* The field is chosen before the latch, so VD-class MODE words show only at the second VD. */
    uint32_t number = step_cycle(chip);
    sim9992_latch(chip, UPDATE_VD);

    struct field *field = sim9992_load_field(chip, number);
    if (interval)
        field = as_interval(chip, field);
    chip->field = field;
    count_field(chip);
    if (field->gate_line[0] < field->lines)
        chip->shutter.train.end = min64(chip->shutter.train.end, field->gate_line[0]);
    sim9992_check_field(chip);
    sim9992_step_counters(chip);
    sim9992_gp_begin_field(chip);
    begin_region(chip, field->regions);
}

void sim9992_begin_field(struct chip *chip)
{
    begin_field(chip, false);
}

void sim9992_begin_sync_interval(struct chip *chip)
{
    begin_field(chip, true);
}

/* Only the line count wraps: no word is latched, and the cycle, counters and GP signals wait. */
static void wrap_sync_interval(struct chip *chip)
{
    sim9992_end_field(chip);
    chip->field = &chip->interval;
    count_field(chip);
    time_region(chip);
}

int64_t sim9992_next_event(const struct chip *chip)
{
    if (!chip->field)
        return chip->power.slave_start_tick;
    return min64(chip->region.gate_end_tick, chip->region.end_tick);
}

/* Does all that is due at the tick which sim9992_next_event() gave. */
void sim9992_do_event(struct chip *chip)
{
    struct region *region = &chip->region;

    if (chip->field && region->gate_end_tick == chip->sim.now)
        end_gate_line(chip);
    if (chip->field && region->end_tick > chip->sim.now) {
        sim9992_check_train(chip);
    } else if (chip->field && region->plan->lines.end < chip->field->lines) {
        sim9992_gp_end_region(chip);
        begin_region(chip, region->plan + 1);
    } else if (in_sync_interval(chip)) {
        wrap_sync_interval(chip);
    } else {
        sim9992_begin_field(chip);
    }
    sim9992_obey_controls(chip);
}

int64_t sim9992_next_field(const struct chip *chip)
{
    const struct field *field = chip->field;

    if (!field)
        return chip->power.slave_start_tick;
    if (sync_masks(chip, chip->entries.fixed.sync_mask_vd))
        return SIM_NEVER;

    /* Regions still to come will take their line lengths as memory now has them. */
    int64_t tick = chip->region.end_tick;
    for (const struct field_region *plan = chip->region.plan + 1;
         plan < field->regions + field->region_count; plan++) {
        int64_t pixels[2];

        sim9992_peek_line_pixels(chip, plan->sequence, pixels);
        tick += span_ticks(chip, pixels, plan->lines);
    }
    return tick;
}
