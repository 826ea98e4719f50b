/* wave: a camera played into the simulator, and its pins written to a file. */
#include "client/wave.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "lib/camera/reading.h"
#include "lib/plan/shot_json.h"
#include "lib/run/recording.h"
#include "lib/run/rehearsal.h"

/* About 1 GB of VCD, either way. */
enum { MOST_LINES = 4000000, MOST_CLOCKED_PIXELS = 8000000 };

static const struct schema own_options = {
    NULL, SCHEMA_OBJECT, ITEM(.type = SCHEMA_ANY),
    MEMBERS({"fields", SCHEMA_INTEGER, RANGE(1, 1e6)}, {"pixel_clocks", SCHEMA_BOOL})};

struct wave {
    struct cli *cli;
    struct node options;
    struct plan *plan;
    struct rehearsal rehearsal;
    struct recording recording;
    bool exposes;
    struct shot_request request;
    struct shot_report report;
    int64_t fields;
};

static void on_edge(void *context, const struct sim_edge *edge)
{
    vcd_edge(((struct wave *)context)->recording.vcd, edge);
}

static void on_breach(void *context, int64_t tick, const char *rule)
{
    const struct wave *wave = context;

    fprintf(stderr, "ccdtgctl: a breach at %s: %s\n",
            duration_label(ticks_to_ns(tick, wave->plan->camera->clock_hz)).text, rule);
}

static bool read_shot(struct wave *wave, struct error *error)
{
    json_object *params = json_object_new_object();
    struct node node = node_of_request(params);

    node_foreach (option, &wave->options) {
        if (!strstr("output fields pixel_clocks", option.key))
            put(params, strcmp(option.key, "expose") == 0 ? "exposure" : option.key,
                json_object_get(option.node.json));
    }
    wave->exposes = node_count(&node) > node_has(&node, "mode");

    bool ok = !wave->exposes ||
              (schema_check(&shot_request_schema, &node, error) &&
               shot_request_read(wave->plan->camera->sensor, &node, 0, &wave->request, error));
    json_object_put(params);
    return ok;
}

/* A mode of several fields reads a shot out of the start-up mode, as a still camera does. */
static bool choose_mode(struct wave *wave, struct error *error)
{
    const struct sensor *sensor = wave->plan->camera->sensor;
    struct node name = node_get(&wave->options, "mode");
    struct settings settings = wave->plan->settings;
    size_t index;

    if (!name.json)
        return true;
    if (!read_reference(&name, sensor_modes(sensor), "mode", &index, error))
        return false;
    settings.mode = &sensor->modes[index];
    if (!wave->exposes || settings.mode->field_count == 1)
        plan_set_settings(wave->plan, &settings);
    return true;
}

static bool start_shot(struct wave *wave, struct error *error)
{
    int64_t now_ns = board_now(&wave->rehearsal.board->board);

    if (!wave->exposes)
        return true;
    if (!plan_start_shot(wave->plan, &wave->request, now_ns, error))
        return false;
    wave->report = shot_report_of(wave->plan, 0);
    return true;
}

/* Before the file is made, so that a refusal leaves nothing half written. */
static bool count_fields(struct wave *wave, struct error *error)
{
    struct plan *plan = plan_copy(wave->plan);
    int64_t asked = get_integer(&wave->options, "fields", 0), lines = 0, ticks = 0;
    int64_t usual = 2 * (int64_t)plan->settings.mode->field_count;
    bool clocked = get_bool(&wave->options, "pixel_clocks", false), ok = true;
    struct steps *steps = wave->rehearsal.steps;

    plan_set_power(plan, POWER_ON, 0, steps);
    for (wave->fields = 0;
         ok && (asked ? wave->fields < asked : wave->fields < usual || plan->timeline.shot.id);
         wave->fields++) {
        plan_begin_field(plan, timeline_next_start_ns(&plan->timeline), steps);
        lines += plan->timeline.current.lines;
        ticks += plan->timeline.current.ticks;
        if (wave->fields == 0 && wave->exposes)
            ok = plan_start_shot(plan, &wave->request, 0, error);
        if (ok && (clocked ? ticks > MOST_CLOCKED_PIXELS : lines > MOST_LINES))
            ok = failure(error, ERROR_LIMIT,
                         "the file would pass 1 GB after %" PRId64 " fields; ask for no more with "
                         "--fields",
                         wave->fields);
    }
    plan_free(plan);
    return ok;
}

static bool play(struct wave *wave, struct error *error)
{
    bool to_shot_end = !node_has(&wave->options, "fields");
    int64_t end_ns;

    if (!rehearsal_next_field(&wave->rehearsal, error) || !start_shot(wave, error))
        return false;
    while (plan_field(wave->plan) + 1 < wave->fields ||
           (to_shot_end && wave->plan->timeline.shot.id)) {
        if (!rehearsal_next_field(&wave->rehearsal, error))
            return false;
    }
    return rehearsal_finish_field(&wave->rehearsal, &end_ns, error);
}

static void print_result(const struct wave *wave)
{
    json_object *out = json_object_new_object();
    struct node node = node_of_request(out);
    int64_t fields = plan_field(wave->plan) + 1;
    int64_t length_ns = board_now(&wave->rehearsal.board->board);

    if (wave->exposes) {
        put_shot_report(out, &wave->report);
    } else {
        put_integer(out, "fields", fields);
        put_seconds(out, "duration", length_ns);
    }
    if (wave->cli->json) {
        puts(json_line(out));
    } else {
        if (wave->exposes)
            print_shot_timing(&node);
        print_row("wrote", "%s: %" PRId64 " field%s, %s", wave->recording.path, fields,
                  fields == 1 ? "" : "s", duration_label(length_ns).text);
    }
    json_object_put(out);
}

static bool record(struct wave *wave, const char *path, struct error *error)
{
    struct sim *sim = wave->rehearsal.board->sim;
    struct error later;

    if (!recording_begin(&wave->recording, path, sim, wave->plan->camera,
                         get_bool(&wave->options, "pixel_clocks", false), error))
        return false;

    bool played = play(wave, error);
    if (!recording_end(&wave->recording, sim, played ? error : &later) || !played)
        return false;
    return sim->breaches == 0 ||
           failure(error, ERROR_FAULT, "%s was written, but the timing breaks rules of the chip",
                   path);
}

enum exit_status wave_command(struct cli *cli)
{
    struct wave wave = {cli, node_of_request(cli->params)};
    struct sim_setup setup = {.context = &wave, .on_edge = on_edge, .on_breach = on_breach};
    const char *path = get_string(&wave.options, "output", NULL);
    const char *ending = path ? strrchr(path, '.') : NULL;
    struct error error;

    if (!ending || strcasecmp(ending, ".vcd") != 0)
        return wrong_usage(cli, "name the file to write, as in -o out.vcd");

    bool ok = schema_check(&own_options, &wave.options, &error) &&
              (wave.plan = plan_open(cli->words[0], &error)) && read_shot(&wave, &error) &&
              choose_mode(&wave, &error) &&
              rehearsal_open(&wave.rehearsal, wave.plan, setup, &error) &&
              count_fields(&wave, &error) && record(&wave, path, &error);
    if (ok)
        print_result(&wave);
    rehearsal_close(&wave.rehearsal);
    plan_free(wave.plan);
    return ok ? EXIT_DONE : report_error(cli, &error);
}
