/* Reads a sensor file's sequences. */
#include "lib/camera/sequence.h"

#include "lib/camera/reading.h"

void sensor_note_use(struct sensor *sensor, enum feature feature, const struct node *node)
{
    if (node->json && !sensor->uses[feature].json)
        sensor->uses[feature] = *node;
}

bool read_placement(const struct sensor *sensor, const struct node *node, struct sequence *sequence,
                    struct error *error)
{
    static const char *const needs_pattern[] = {"start", "repeats", "multiplier", "hold"};
    struct node pattern = node_get(node, "pattern"), repeats = node_get(node, "repeats");
    bool alternates = node_is(&repeats, json_type_array);
    size_t index;

    sequence->node = *node;
    sequence->pattern = &sensor->still;
    sequence->start_pixel = get_integer(node, "start", 0);
    sequence->alternation = alternates ? node_count(&repeats) : 1;
    for (size_t i = 0; i < sequence->alternation; i++) {
        struct node each = alternates ? node_at(&repeats, i) : repeats;

        sequence->repeats[i] = each.json ? (int64_t)node_number(&each) : 1;
    }
    for (size_t i = 0; i < COUNT_OF(needs_pattern) && !pattern.json; i++) {
        if (node_has(node, needs_pattern[i]))
            return bad_node(&pattern, error, "is missing, and %s needs it", needs_pattern[i]);
    }
    if (!pattern.json)
        return true;
    if (!read_reference(&pattern, NAMES_OF(sensor->patterns, sensor->pattern_count), "pattern",
                        &index, error))
        return false;
    sequence->pattern = &sensor->patterns[index];
    return true;
}

static bool read_vertical(struct sensor *sensor, const struct node *node, struct sequence *sequence,
                          struct error *error)
{
    struct node repeats = node_get(node, "repeats"), hold = node_get(node, "hold");
    struct node multiplier = node_get(node, "multiplier");

    if (!read_placement(sensor, node, sequence, error) ||
        !read_spans(&hold, false, &sequence->holds, error))
        return false;
    if (multiplier.json && (repeats.json || hold.json))
        return bad_node(&multiplier, error, "runs the pattern once, with no repeats and no hold");
    if (sequence->holds.count && sequence->holds.at[0].from < sequence->start_pixel)
        return bad_node(&hold, error, "must not begin before the pattern, at pixel %d",
                        (int)sequence->start_pixel);
    sequence->multiplier = get_integer(node, "multiplier", 0);
    if (sequence->alternation > 1)
        sensor_note_use(sensor,
                        sequence->alternation == 2 ? FEATURE_ALTERNATION : FEATURE_LONG_ALTERNATION,
                        &repeats);
    sensor_note_use(sensor, FEATURE_HOLD, &hold);
    sensor_note_use(sensor, FEATURE_MULTIPLIER, &multiplier);
    return true;
}

static bool read_horizontal(struct sensor *sensor, const struct node *node,
                            struct sequence *sequence, struct error *error)
{
    struct node hblk = node_get(node, "hblk");
    struct node clpob = node_get(node, "clpob"), pblk = node_get(node, "pblk");
    struct node clpdm = node_get(node, "clpdm"), hdiv = node_get(node, "hdiv");
    bool alternates = node_is(&hblk, json_type_object);

    for (size_t odd = 0; odd < 2; odd++) {
        struct node edges = alternates ? node_get(&hblk, odd ? "odd" : "even") : hblk;

        if (!read_toggles(&edges, &sequence->hblk[odd], error))
            return false;
    }
    if (alternates)
        sensor_note_use(sensor, FEATURE_HBLK_ALTERNATION, &hblk);
    sensor_note_use(sensor, FEATURE_CLPDM, &clpdm);
    sensor_note_use(sensor, FEATURE_HDIV, &hdiv);
    return read_span(&clpob, &sequence->clpob, error) && read_span(&pblk, &sequence->pblk, error) &&
           read_span(&clpdm, &sequence->clpdm, error) && read_span(&hdiv, &sequence->hdiv, error);
}

bool read_sequence(struct sensor *sensor, const struct member *entry, struct error *error)
{
    struct sequence *sequence = &sensor->sequences[sensor->sequence_count++];

    sequence->name = entry->key;
    sequence->line_pixels = get_integer(&entry->node, "length", 0);
    return read_vertical(sensor, &entry->node, sequence, error) &&
           read_horizontal(sensor, &entry->node, sequence, error);
}
