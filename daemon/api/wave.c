/* wave.get: a copy of the plan, started afresh on a simulator of its own. */
#include <inttypes.h>

#include "daemon/api/method.h"
#include "lib/run/recording.h"
#include "lib/run/rehearsal.h"

/* The call holds up the event loop, and its reply should stay below 1 MiB. */
enum { MOST_EDGES = 50000, MOST_CLOCKED_PIXELS = 20000, LEAD_IN_FIELDS = 3 };

struct capture {
    struct rehearsal rehearsal;
    struct pin_list pins;
    json_object *ticks[SIM_MAX_PINS], *levels[SIM_MAX_PINS];
    int64_t origin; /* the tick of the first field's VD */
    int64_t edges;
    json_object *breach;
};

static json_object *new_level(enum sim_level level)
{
    return level == SIM_FLOATING ? NULL : json_object_new_int(level == SIM_HIGH);
}

static void on_edge(void *context, const struct sim_edge *edge)
{
    struct capture *capture = context;
    int64_t tick = edge->tick - capture->origin;

    if (!sim_window_admits(&capture->rehearsal.board->window, edge) ||
        ++capture->edges > MOST_EDGES)
        return;
    json_object_array_add(capture->ticks[edge->pin], edge->fraction > 0
                                                         ? new_number((double)tick + edge->fraction)
                                                         : json_object_new_int64(tick));
    json_object_array_add(capture->levels[edge->pin], new_level(edge->level));
}

static void on_breach(void *context, int64_t tick, const char *rule)
{
    struct capture *capture = context;

    (void)tick;
    if (!capture->breach)
        capture->breach = json_object_new_string(rule);
}

static bool choose_pins(struct capture *capture, const struct call *call, struct error *error)
{
    const struct sim *sim = capture->rehearsal.board->sim;
    struct pin_aliases aliases = camera_aliases(capture->rehearsal.plan->camera);
    struct node names = node_get(&call->params, "pins");

    if (!names.json)
        capture->pins = pin_list_usual(sim, &aliases, false);
    for (size_t i = 0; i < node_count(&names); i++) {
        struct node name = node_at(&names, i);

        if (!pin_list_add(&capture->pins, sim, &aliases, json_object_get_string(name.json), &name,
                          error))
            return false;
    }
    return true;
}

/* Past the start-up, to a frame's beginning, and on until the next field is the one asked for. */
static bool lead_in(struct rehearsal *rehearsal, int64_t field, struct error *error)
{
    const struct timeline *timeline = &rehearsal->plan->timeline;

    for (int i = 0; i < LEAD_IN_FIELDS || timeline->next.place > 0; i++) {
        if (!rehearsal_next_field(rehearsal, error))
            return false;
    }
    while (field-- > 0) {
        if (!rehearsal_next_field(rehearsal, error))
            return false;
    }
    return true;
}

/* With no lines, the window stays open for as many fields as are played. */
static bool open_window(struct capture *capture, const struct call *call, struct error *error)
{
    const struct timeline *timeline = &capture->rehearsal.plan->timeline;
    const struct field_plan *next = &timeline->next;
    struct sim_board *board = capture->rehearsal.board;
    struct node lines = node_get(&call->params, "lines");
    struct span ticks = {0, NEVER};

    if (lines.json) {
        int64_t first = json_object_get_int64(node_at(&lines, 0).json);
        int64_t last = json_object_get_int64(node_at(&lines, 1).json);

        if (get_integer(&call->params, "fields", 1) > 1)
            return bad_node(&lines, error, "lie in one field, so fields must be 1");
        if (first > last || last >= next->lines)
            return bad_node(&lines, error, "must be [first, last] within 0 to %" PRId64,
                            next->lines - 1);
        ticks.from = field_line_tick(next->field, first);
        ticks.to = last + 1 < next->lines ? field_line_tick(next->field, last + 1) : next->ticks;
    }
    if (capture->pins.pixel_rate && ticks.to - ticks.from > MOST_CLOCKED_PIXELS)
        return failure(error, ERROR_LIMIT,
                       "a pin that toggles in every pixel needs lines, of at most %d pixels in all",
                       MOST_CLOCKED_PIXELS);
    capture->origin = board->sim->field_tick + timeline->current.ticks;
    board->window = (struct sim_window){capture->pins.mask, capture->origin + ticks.from,
                                        capture->origin + ticks.to};
    return true;
}

static bool play(struct capture *capture, const struct call *call, struct error *error)
{
    struct rehearsal *rehearsal = &capture->rehearsal;
    struct sim_window *window = &rehearsal->board->window;
    json_object *fields = put_array(call->result, "fields");
    int64_t end = capture->origin, end_ns;

    for (int64_t left = get_integer(&call->params, "fields", 1);
         left > 0 && capture->edges <= MOST_EDGES; left--) {
        const struct field_plan *next = &rehearsal->plan->timeline.next;
        json_object *field = add_object(fields);

        put_string(field, "name", next->field->name);
        put_integer(field, "tick", end - capture->origin);
        put_integer(field, "lines", next->lines);
        end += next->ticks;
        if (left == 1)
            window->to = min64(window->to, end);
        if (!rehearsal_next_field(rehearsal, error))
            return false;
    }
    if (capture->edges <= MOST_EDGES && !rehearsal_finish_field(rehearsal, &end_ns, error))
        return false;
    return capture->edges <= MOST_EDGES ||
           failure(error, ERROR_LIMIT,
                   "that is more than %d edges; ask for fewer fields, lines or pins", MOST_EDGES);
}

static bool record(struct capture *capture, const struct call *call, struct error *error)
{
    const struct sim_board *board = capture->rehearsal.board;
    json_object *pins = put_array(call->result, "pins");

    for (size_t i = 0; i < capture->pins.count; i++) {
        const struct listed_pin *listed = &capture->pins.at[i];
        json_object *pin = add_object(pins);

        put_string(pin, "name", listed->name);
        put_string(pin, "pin", board->sim->pins[listed->pin].name);
        capture->ticks[listed->pin] = put_array(pin, "ticks");
        capture->levels[listed->pin] = put_array(pin, "levels");
    }
    if (!play(capture, call, error))
        return false;
    for (size_t i = 0; i < capture->pins.count; i++)
        put(json_object_array_get_idx(pins, i), "start",
            new_level(board->window.before[capture->pins.at[i].pin]));
    put_integer(call->result, "clock_hz", board->sim->setup.clock_hz);
    put_integer(call->result, "from", board->window.from - capture->origin);
    put_integer(call->result, "to", board->window.to - capture->origin);
    put(call->result, "breach", json_object_get(capture->breach));
    return true;
}

static bool wave_get(struct call *call, struct error *error)
{
    struct plan *plan = plan_copy(control_lock(call->control));

    control_unlock(call->control);

    struct capture capture = {0};
    struct sim_setup setup = {.context = &capture, .on_edge = on_edge, .on_breach = on_breach};
    bool ok = plan_require_no_shot(plan, "wave.get", error) &&
              rehearsal_open(&capture.rehearsal, plan, setup, error);

    if (ok) {
        /* These steps go nowhere: the new chip is off already. */
        plan_set_power(plan, POWER_OFF, 0, capture.rehearsal.steps);
        ok = choose_pins(&capture, call, error) &&
             lead_in(&capture.rehearsal, get_integer(&call->params, "field", 0), error) &&
             open_window(&capture, call, error) && record(&capture, call, error);
    }
    json_object_put(capture.breach);
    rehearsal_close(&capture.rehearsal);
    plan_free(plan);
    return ok;
}

static const struct schema result = {
    NULL, SCHEMA_OBJECT,
    MEMBERS({"clock_hz", SCHEMA_INTEGER, .summary = "Ticks in a second: the pixel clock."},
            {"from", SCHEMA_INTEGER, .summary = "The first tick. All count from the first VD."},
            {"to", SCHEMA_INTEGER, .summary = "The tick after the last."},
            {"fields", SCHEMA_ARRAY, "`{name, tick, lines}` for each.",
             .item = OBJECT_OF({"name", SCHEMA_STRING}, {"tick", SCHEMA_INTEGER},
                               {"lines", SCHEMA_INTEGER})},
            {"pins", SCHEMA_ARRAY,
             "`{name, pin, start, ticks, levels}` for each: its level before `from`, its edges, "
             "and the level after each. A level is 0, 1, or null for floating.",
             .item = OBJECT_OF({"name", SCHEMA_STRING}, {"pin", SCHEMA_STRING},
                               {"start", SCHEMA_INTEGER, NULLABLE},
                               {"ticks", SCHEMA_ARRAY, ITEM(.type = SCHEMA_NUMBER)},
                               {"levels", SCHEMA_ARRAY, ITEM(.type = SCHEMA_INTEGER, NULLABLE)})},
            {"breach", SCHEMA_STRING, "The first rule of the chip that the registers break.",
             NULLABLE})};

const struct method wave_methods[] = {
    {"wave.get",
     "The edges that the present registers produce, simulated apart from the camera. At most "
     "50,000 edges, and not during a shot.",
     OBJECT_OF({"field", SCHEMA_INTEGER, "The first, from the start of a frame. 0 if absent.",
                RANGE(0, 63)},
               {"fields", SCHEMA_INTEGER, "How many. 1 if absent.", RANGE(1, 16)},
               {"lines", SCHEMA_ARRAY, "`[first, last]`: only these, of one field.", RANGE(2, 2),
                ITEM(.type = SCHEMA_INTEGER, RANGE(0, 1e9))},
               {"pins", SCHEMA_ARRAY,
                "Signals, outputs, or pins of the chip. If absent: the signals, the outputs, sync "
                "and blanking. H1 and the like need `lines` of at most 20,000 pixels.",
                RANGE(1, SIM_MAX_PINS), ITEM(.type = SCHEMA_STRING)}),
     &result, wave_get},
    {0},
};
