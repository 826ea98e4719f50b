/* Shared by the files that turn a sensor's timing into the AD9992's memory. */
#pragma once

#include "lib/camera/edges.h"
#include "lib/chips/ad9992/ad9992.h"
#include "lib/chips/image.h"

enum { VPAT, VSEQ, FIELD, KIND_COUNT };
enum { GROUPS = 4, PATTERN_TOGGLES = 4, FREEZE_AREAS = 4, SEGMENTS = 18 };

struct compiler {
    struct ad9992 *self;
    const struct chip *chip;
    const struct sensor *sensor;
    const struct block *blocks[KIND_COUNT];
    uint32_t words[KIND_COUNT];
    struct image_set sets[KIND_COUNT];
    struct error *error;
};

/* One of the chip's groups A to D. */
struct v_group {
    const struct pattern *source;
    struct toggles toggles[MAX_SIGNALS]; /* from vstart */
    int64_t vstart, vlen;
    int64_t repeats[ALTERNATION_CYCLE]; /* by line */
    int64_t last_length, last_toggle;
    bool holds;
};

/* What the patterns of groups B to D are to group A. */
enum mixing { MIXING_NONE, MIXING_CONCATENATED, MIXING_SEGMENTS, MIXING_INSERTED };

/* A sequence as one region uses it. */
struct line_timing {
    const struct sequence *sequence;
    struct v_group groups[GROUPS];
    size_t group_count;
    size_t group_of[XV_COUNT];
    enum mixing mixing;
    size_t alternation;
    bool multiplied;
    struct spans frozen;
    uint32_t valtsel[2][2]; /* on even and odd lines: VALTSEL0 and VALTSEL1 */
};

/* groups.c. The second is for a line with gate pulses, which on this chip are part of a pattern. */
bool ad9992_time_line(const struct compiler *compiler, const struct region *region,
                      struct line_timing *line);
bool ad9992_time_gate_line(const struct compiler *compiler, const struct field *field,
                           const struct region *region, int64_t number, struct line_timing *line);

/* sequence.c: adds the V-sequence and its V-patterns, or finds equal ones. */
bool ad9992_add_sequence(struct compiler *compiler, const struct line_timing *line, size_t *index);

/* horizontal.c */
bool ad9992_put_horizontal(const struct compiler *compiler, const struct sequence *sequence,
                           struct image *image);
