#include "lib/camera/limits.h"

#include "lib/base/units.h"

enum { MOST_OF_A_KIND = 16 };

#define STATE SCHEMA_OBJECT, RANGE(1, MAX_SIGNALS), ITEM(NULL, SCHEMA_INTEGER, RANGE(0, 1))

const struct schema limit_members[] = {
    {"max_pixel_clock", SCHEMA_FREQUENCY, RANGE(1, 1e9)},
    {"least_pulse", SCHEMA_OBJECT, "By signal: how long it must stay at a level.",
     RANGE(0, MOST_OF_A_KIND), ITEM(NULL, SCHEMA_DURATION, RANGE(0, 1))},
    {"least_overlap", SCHEMA_ARRAY, "How long these levels must last, whenever they come together.",
     RANGE(0, MOST_OF_A_KIND),
     ITEM(NULL, SCHEMA_OBJECT,
          MEMBERS({"levels", STATE, REQUIRED}, {"time", SCHEMA_DURATION, REQUIRED, RANGE(0, 1)}))},
    {"never", SCHEMA_ARRAY, "Levels that must not come together.", RANGE(0, MOST_OF_A_KIND),
     ITEM(NULL, STATE)},
    {0},
};

static bool add_level(const struct sensor *sensor, struct limit *limit, const struct member *member,
                      bool level, struct error *error)
{
    size_t signal;

    if (!names_resolve(sensor_signals(sensor), member->key, "signal", &member->node, &signal,
                       error))
        return false;
    limit->signals |= 1U << signal;
    limit->levels |= (uint32_t)level << signal;
    return true;
}

static bool read_states(const struct sensor *sensor, const struct node *list, bool forbidden,
                        struct limits *limits, struct error *error)
{
    for (size_t i = 0; i < node_count(list); i++) {
        struct limit *limit = &limits->at[limits->count++];
        struct node entry = node_at(list, i),
                    levels = forbidden ? entry : node_get(&entry, "levels");

        *limit =
            (struct limit){entry, .least_ns = forbidden ? FORBIDDEN : get_ns(&entry, "time", 0)};
        node_foreach (member, &levels) {
            if (!add_level(sensor, limit, &member, node_number(&member.node) != 0, error))
                return false;
        }
    }
    return true;
}

static bool read_from(const struct camera *camera, const struct node *root, struct limits *limits,
                      struct error *error)
{
    struct node all = node_get(root, "limits"), pulses = node_get(&all, "least_pulse");
    struct node overlaps = node_get(&all, "least_overlap"), never = node_get(&all, "never");
    struct node clock = node_get(&camera->root, "pixel_clock");
    int64_t most_hz = get_integer(&all, "max_pixel_clock", INT64_MAX);

    if (camera->clock_hz > most_hz)
        return bad_node(&clock, error, "must be at most %s, the sensor's limit, not %s",
                        frequency_label((double)most_hz).text,
                        frequency_label((double)camera->clock_hz).text);
    node_foreach (member, &pulses) {
        for (int level = 0; level <= 1; level++) {
            struct limit *limit = &limits->at[limits->count++];

            *limit = (struct limit){member.node, .least_ns = get_ns(&pulses, member.key, 0)};
            if (!add_level(camera->sensor, limit, &member, level, error))
                return false;
        }
    }
    return read_states(camera->sensor, &overlaps, false, limits, error) &&
           read_states(camera->sensor, &never, true, limits, error);
}

bool limits_read(const struct camera *camera, struct limits *limits, struct error *error)
{
    struct node sensor = node_of_document(camera->sensor->document);

    limits->count = 0;
    return read_from(camera, &sensor, limits, error) &&
           read_from(camera, &camera->root, limits, error);
}
