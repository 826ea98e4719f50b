/*
 * Where things lie in a field, in ticks from its start. A field can run with more lines than the
 * sensor file gives it; they lengthen its last region.
 */
#pragma once

#include "lib/camera/sensor.h"

const struct region *field_region(const struct field *field, int64_t line);
int64_t field_line_tick(const struct field *field, int64_t line);
int64_t field_line_at(const struct field *field, int64_t tick);

/* The length of the field when it runs with that many lines. */
int64_t field_ticks(const struct field *field, int64_t lines);
int64_t field_gate_end_tick(const struct field *field);

/* The length of a frame with no lines added. */
int64_t mode_ticks(const struct mode *mode);

static inline const struct field *mode_last_field(const struct mode *mode)
{
    return mode->fields[mode->field_count - 1];
}
