/* The sensor's timing as V-patterns, V-sequences and fields. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/camera/edges.h"
#include "lib/camera/geometry.h"
#include "lib/chips/ad9992/ad9992.h"
#include "lib/chips/image.h"

enum { VPAT, VSEQ, FIELD, KIND_COUNT };
enum { TOGGLES = 4, HBLK_TOGGLES = 6, REGIONS = 9, MASK_AREAS = 3, SWEEP_ON = 1, ALL_GROUPS = 0xF };

struct compiler {
    struct ad9992 *self;
    const struct chip *chip;
    const struct sensor *sensor;
    const struct block *blocks[KIND_COUNT];
    uint32_t words[KIND_COUNT];
    struct image_set sets[KIND_COUNT];
    struct error *error;
};

/* A sequence as one region uses it. On this chip the gate pulses are part of the pattern. */
struct line_timing {
    const struct sequence *sequence;
    struct toggles toggles[MAX_SIGNALS]; /* from vstart */
    int64_t vstart, vlen;
};

static void add_gates(const struct compiler *compiler, const struct field *field,
                      struct line_timing *line)
{
    for (size_t i = 0; i < compiler->sensor->signal_count; i++) {
        if (span_used(field->gates[i]))
            line->toggles[i] = (struct toggles){2,
                                                {(int32_t)(field->gates[i].from - line->vstart),
                                                 (int32_t)(field->gates[i].to - line->vstart)}};
    }
}

/* A toggle position of 0 means "unused", so VSTART lies before the first edge. */
static int64_t choose_vstart(const struct compiler *compiler, const struct sequence *sequence,
                             const struct field *gated)
{
    int64_t vstart = sequence->start_pixel - (pattern_first_toggle(sequence->pattern) == 0);

    for (size_t i = 0; gated && i < compiler->sensor->signal_count; i++) {
        if (span_used(gated->gates[i]))
            vstart = min64(vstart, gated->gates[i].from - 1);
    }
    return vstart;
}

static bool time_line(const struct compiler *compiler, const struct field *field,
                      const struct region *region, struct line_timing *line)
{
    const struct sequence *sequence = region->sequence;
    bool gated = region == field_region(field, field->gate_line);
    int64_t last = 0;

    line->sequence = sequence;
    line->vstart = choose_vstart(compiler, sequence, gated ? field : NULL);
    if (line->vstart < 0)
        return bad_node(&region->node, compiler->error,
                        "has an edge at pixel 0, which the %s reads as unused; begin at 1 or later",
                        compiler->chip->map->chip);
    if (gated && sequence->repeats[0] > 1)
        return bad_node(&region->node, compiler->error,
                        "holds the gate line, whose pulses would repeat with the pattern; give "
                        "that line a sequence with one repeat");

    memcpy(line->toggles, sequence->pattern->toggles, sizeof line->toggles);
    for (struct toggles *each = line->toggles; each < line->toggles + MAX_SIGNALS; each++) {
        for (size_t i = 0; i < each->count; i++)
            each->at[i] += (int32_t)(sequence->start_pixel - line->vstart);
    }
    if (gated)
        add_gates(compiler, field, line);
    for (const struct toggles *each = line->toggles; each < line->toggles + MAX_SIGNALS; each++)
        last = max64(last, each->count ? each->at[each->count - 1] : 0);

    line->vlen = sequence->repeats[0] > 1 ? sequence->pattern->length_pixels : last + 1;
    return last < line->vlen ||
           bad_node(&sequence->pattern->node, compiler->error,
                    "toggles in both its first and its last pixel, which the %s cannot repeat; "
                    "lengthen it by one",
                    compiler->chip->map->chip);
}

static bool add_pattern(struct compiler *compiler, const struct line_timing *line, size_t *index)
{
    const struct pattern *pattern = line->sequence->pattern;
    struct image image = {.block = compiler->blocks[VPAT], .label = pattern->name};
    struct node all = node_get(&pattern->node, "toggles");
    int64_t unused = image_most(&image, "XV1TOG1");

    /* Pattern memory is undefined at power-up. */
    for (unsigned xv = 0; xv < XV_COUNT; xv++) {
        for (unsigned i = 0; i < TOGGLES; i++)
            image_put(&image, unused, "XV%uTOG%u", xv + 1, i + 1);
    }
    for (size_t signal = 0; signal < compiler->sensor->signal_count; signal++) {
        const struct toggles *toggles = &line->toggles[signal];
        struct node node = node_get(&all, compiler->sensor->signals[signal].name);

        if (!chip_within(compiler->chip, &node, (int64_t)toggles->count, TOGGLES, "toggles",
                         compiler->error))
            return false;
        for (unsigned i = 0; i < toggles->count; i++)
            image_put(&image, toggles->at[i], "XV%uTOG%u", compiler->self->xv[signal] + 1, i + 1);
    }
    return image_add(compiler->chip, &compiler->sets[VPAT], &image, true, &pattern->node, index,
                     compiler->error);
}

static void put_horizontal(struct image *image, const struct sequence *sequence,
                           const struct camera *camera)
{
    int64_t unused = image_most(image, "HBLKTOGE1");
    /* The AD9992's own text has a 1 hold H1 low; its sisters' say the opposite. */
    bool h1_low = strcmp(get_string(&camera->root, "h1_blanked", "low"), "low") == 0;

    for (unsigned i = 0; i < HBLK_TOGGLES; i++) {
        int64_t pixel = i < sequence->hblk[0].count ? sequence->hblk[0].at[i] : unused;

        image_put(image, pixel, "HBLKTOGE%u", i + 1);
        image_put(image, pixel, "HBLKTOGO%u", i + 1);
    }
    for (const char *burst = "ABC"; *burst; burst++)
        image_put(image, unused, "HBLKSTART%c", *burst);
    image_put(image, h1_low, "HBLKMASK_H1");
    image_put(image, !h1_low, "HBLKMASK_H2");
    image_put(image, h1_low, "HBLKMASK_HL");
    image_put_pulse(image, "CLPOB", sequence->clpob);
    image_put_pulse(image, "PBLK", sequence->pblk);
}

static bool add_sequence(struct compiler *compiler, const struct line_timing *line, size_t *index)
{
    const struct sequence *sequence = line->sequence;
    struct image image = {.block = compiler->blocks[VSEQ], .label = sequence->name};
    struct node hblk = node_get(&sequence->node, "hblk");
    uint32_t levels = 0;
    size_t pattern;

    if (!chip_within(compiler->chip, &hblk, (int64_t)sequence->hblk[0].count, HBLK_TOGGLES, "edges",
                     compiler->error) ||
        !add_pattern(compiler, line, &pattern))
        return false;
    for (size_t i = 0; i < compiler->sensor->signal_count; i++) {
        if (i != compiler->sensor->substrate)
            levels |= (uint32_t)sequence->pattern->start[i] << compiler->self->xv[i];
    }
    image_put(&image, sequence->line_pixels, "HDLENE");
    image_put(&image, sequence->line_pixels, "HDLENO");
    image_put(&image, levels, "VPOL_A");
    image_put(&image, (int64_t)pattern, "VPATSELA");
    image_put(&image, line->vstart, "VSTARTA");
    image_put(&image, line->vlen, "VLENA");
    for (unsigned i = 1; i <= 4; i++)
        image_put(&image, sequence->repeats[0], "VREPA_%u", i);
    /* As the data sheet advises. */
    image_put(&image, ALL_GROUPS, "LASTREPLEN_EN");
    image_put(&image, line->vlen, "LASTREPLEN_A");
    put_horizontal(&image, sequence, compiler->chip->camera);
    return image_add(compiler->chip, &compiler->sets[VSEQ], &image, true, &sequence->node, index,
                     compiler->error);
}

static void put_gate(const struct compiler *compiler, const struct field *field,
                     struct image *image)
{
    uint32_t silent = 0;

    for (size_t i = 0; i < compiler->sensor->signal_count; i++) {
        if (compiler->sensor->signals[i].kind == SIGNAL_GATE && !span_used(field->gates[i]))
            silent |= 1U << compiler->self->xv[i];
    }
    image_put(image, silent, "SGMASK");
    image_put(image, field->gate_line, "SGACTLINE1");
    image_put(image, image_most(image, "SGACTLINE2"), "SGACTLINE2");
}

static bool add_field(struct compiler *compiler, const struct field *field)
{
    struct image image = {.block = compiler->blocks[FIELD], .label = field->name};
    struct node regions = node_get(&field->node, "regions");
    int64_t unused = image_most(&image, "SCP0");
    size_t index;

    if (!chip_within(compiler->chip, &regions, (int64_t)field->region_count, REGIONS, "regions",
                     compiler->error))
        return false;
    image_put(&image, field->lines, "VDLEN");
    image_put(&image, field->last_line_pixels, "HDLASTLEN");
    for (unsigned i = 0; i < REGIONS; i++)
        image_put(&image, i < field->region_count ? field->regions[i].first_line : unused, "SCP%u",
                  i);
    for (unsigned i = 0; i < field->region_count; i++) {
        struct line_timing line;

        if (!time_line(compiler, field, &field->regions[i], &line) ||
            !add_sequence(compiler, &line, &index))
            return false;
        image_put(&image, (int64_t)index, "SEQ%u", i);
        image_put(&image, field->regions[i].sweep ? SWEEP_ON : 0, "MULT_SWEEP%u", i);
    }
    for (unsigned i = 1; i <= MASK_AREAS; i++) {
        image_put(&image, unused, "CLPMASKSTART%u", i);
        image_put(&image, unused, "PBLKMASKSTART%u", i);
    }
    put_gate(compiler, field, &image);
    /* Not shared: each field's length changes by itself with the frame period. */
    return image_add(compiler->chip, &compiler->sets[FIELD], &image, false, &field->node, &index,
                     compiler->error);
}

static bool place(struct compiler *compiler)
{
    struct chip *chip = &compiler->self->chip;
    struct node root = node_of_document(compiler->sensor->document);
    struct node overlay = node_get(&chip->camera->root, "overlay");
    uint32_t base = map_constant(chip->map, "MEMORY_START");
    int64_t needed = 0;

    for (size_t i = 0; i < chip->map->fixed.count; i++) {
        if (chip->map->fixed.regs[i].address >= base)
            return bad_node(&overlay, compiler->error,
                            "puts MEMORY_START among the fixed registers, before %s",
                            chip->map->fixed.regs[i].name);
    }
    for (size_t kind = 0; kind < KIND_COUNT; kind++)
        needed += (int64_t)(compiler->sets[kind].count * compiler->words[kind]);
    if (!chip_within(chip, &root, needed, MAX_WORDS - base, "words of memory", compiler->error))
        return false;
    chip_note_memory(chip, "words", (size_t)needed, MAX_WORDS - base);

    for (size_t kind = 0; kind < KIND_COUNT; kind++) {
        for (size_t i = 0; i < compiler->sets[kind].count; i++, base += compiler->words[kind]) {
            char name[32];

            snprintf(name, sizeof name, "%s%zu", compiler->blocks[kind]->name, i);
            image_place(chip, &compiler->sets[kind].images[i], name, base, compiler->words[kind]);
            if (kind == FIELD)
                compiler->self->field_base[i] = base;
        }
    }
    shadow_set(&chip->shadow, block_reg(&chip->map->fixed, "VPATNUM"),
               (int64_t)compiler->sets[VPAT].count);
    shadow_set(&chip->shadow, block_reg(&chip->map->fixed, "VSEQNUM"),
               (int64_t)compiler->sets[VSEQ].count);
    return true;
}

static bool compile(struct compiler *compiler)
{
    static const struct {
        const char *block, *size, *what, *counter;
        size_t beyond_counter;
    } kinds[] = {{"VPAT", "VPAT_WORDS", "different patterns", "VPATNUM", 0},
                 {"VSEQ", "VSEQ_WORDS", "different sequences", "VSEQNUM", 0},
                 {"FIELD", "FIELD_WORDS", "fields", "FIELD0", 1}};
    const struct map *map = compiler->chip->map;

    for (size_t kind = 0; kind < KIND_COUNT; kind++) {
        compiler->blocks[kind] = map_block(map, kinds[kind].block);
        compiler->words[kind] = map_constant(map, kinds[kind].size);
        compiler->sets[kind].what = kinds[kind].what;
        compiler->sets[kind].limit =
            reg_max(block_reg(&map->fixed, "%s", kinds[kind].counter)) + kinds[kind].beyond_counter;
        if (!image_check_size(compiler->chip, compiler->blocks[kind], compiler->words[kind],
                              compiler->error))
            return false;
    }
    for (size_t i = 0; i < compiler->sensor->field_count; i++) {
        if (!add_field(compiler, &compiler->sensor->fields[i]))
            return false;
    }
    return place(compiler);
}

bool ad9992_compile_vertical(struct ad9992 *self, struct error *error)
{
    struct compiler *compiler = must_alloc(1, sizeof *compiler);

    compiler->self = self;
    compiler->chip = &self->chip;
    compiler->sensor = self->chip.camera->sensor;
    compiler->error = error;

    bool ok = compile(compiler);
    free(compiler);
    return ok;
}
