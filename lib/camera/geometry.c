#include "lib/camera/geometry.h"

const struct region *field_region(const struct field *field, int64_t line)
{
    const struct region *region = &field->regions[field->region_count - 1];

    while (region != field->regions && region->first_line > line)
        region--;
    return region;
}

int64_t field_line_tick(const struct field *field, int64_t line)
{
    const struct region *holder = field_region(field, line);
    int64_t tick = (line - holder->first_line) * holder->line_pixels;

    for (const struct region *region = field->regions; region < holder; region++)
        tick += region->lines * region->line_pixels;
    return tick;
}

int64_t field_line_at(const struct field *field, int64_t tick)
{
    const struct region *region = field->regions, *last = region + field->region_count - 1;

    for (; region < last && tick >= region->lines * region->line_pixels; region++)
        tick -= region->lines * region->line_pixels;
    return region->first_line + tick / region->line_pixels;
}

int64_t field_ticks(const struct field *field, int64_t lines)
{
    return field_line_tick(field, lines - 1) + field->last_line_pixels;
}

int64_t field_gate_end_tick(const struct field *field)
{
    return field_line_tick(field, field->gate_line) + field->gate_end_pixel;
}

int64_t mode_ticks(const struct mode *mode)
{
    int64_t ticks = 0;

    for (size_t i = 0; i < mode->field_count; i++)
        ticks += field_ticks(mode->fields[i], mode->fields[i]->lines);
    return ticks;
}
