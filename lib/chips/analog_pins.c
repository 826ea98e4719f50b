#include "lib/chips/analog_pins.h"

#include <inttypes.h>
#include <math.h>

bool read_edges(const struct camera *camera, struct edge_setting *edges, size_t count,
                int64_t least, int64_t most, struct error *error)
{
    struct node all = node_get(&camera->root, "edges");
    size_t index;

    node_foreach (member, &all) {
        if (!names_resolve(NAMES_OF(edges, count), member.key, "edge of this chip", &member.node,
                           &index, error))
            return false;

        struct edge_setting *edge = &edges[index];
        struct span range = span_used(edge->range) ? edge->range : (struct span){least, most};
        if (node_is(&member.node, json_type_array) != (edge->count == 2))
            return bad_node(&member.node, error, "must be %s",
                            edge->count == 2 ? "[rising, falling]" : "a single position");
        for (size_t i = 0; i < edge->count; i++) {
            struct node node = edge->count == 2 ? node_at(&member.node, i) : member.node;

            edge->steps[i] = (int64_t)node_number(&node);
            if (edge->steps[i] < range.from || edge->steps[i] > range.to)
                return bad_node(&node, error,
                                "must be from %" PRId64 " to %" PRId64 ", not %" PRId64, range.from,
                                range.to, edge->steps[i]);
        }
    }
    return true;
}

bool read_drives(const struct camera *camera, struct drive_setting *drives, size_t count,
                 double ma_per_code, struct error *error)
{
    struct node all = node_get(&camera->root, "drive_ma");
    size_t index;

    node_foreach (member, &all) {
        if (!names_resolve(NAMES_OF(drives, count), member.key, "driver of this chip", &member.node,
                           &index, error))
            return false;

        struct drive_setting *drive = &drives[index];
        double ma = node_number(&member.node);
        drive->code = llround(ma / ma_per_code);
        /* Code 0 floats the pin, which a small current must not round to. */
        if (drive->code > drive->most_code || (drive->code == 0 && ma > 0))
            return bad_node(&member.node, error, "must be 0 (off) or from %g to %g, not %g",
                            ma_per_code, ma_per_code * (double)drive->most_code, ma);
    }
    return true;
}
