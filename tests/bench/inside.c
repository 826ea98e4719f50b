/*
 * Figures that need the daemon in this process. Each prints JSON.
 *   inside bus CAMERA | inside sim CAMERA | inside latency CAMERA FIELDS
 */
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>

#include "daemon/api/api.h"
#include "daemon/board/boards.h"
#include "lib/base/units.h"
#include "lib/run/rehearsal.h"
#include "tests/bench/samples.h"

enum { CLIENTS = 200, PRIORITY = 40 };

static struct error error;

/* The fewest bits in which the framing can carry these writes, in this order. */
static int64_t fewest_bits(const struct framing *framing, const struct step *writes, size_t count)
{
    static int64_t best[MAX_STEPS + 1];

    best[count] = 0;
    for (size_t i = count; i-- > 0;) {
        best[i] = INT64_MAX;
        for (size_t words = 1;
             i + words <= count && writes[i + words - 1].address == writes[i].address + words - 1;
             words++) {
            int64_t bits = 8 * divide_up((int64_t)(framing->address_bits +
                                                   words * framing->word_bits(writes[i].address)),
                                         8);

            if (words == 1 || framing->burst_allowed(writes[i].address, words))
                best[i] = min64(best[i], bits + best[i + words]);
        }
    }
    return best[0];
}

static void count_bits(const struct plan *plan, const struct steps *steps, int64_t bits[2])
{
    static struct wire wire;

    for (size_t from = 0, to = 0; from < steps->count; from = ++to) {
        while (to < steps->count && steps->items[to].kind == STEP_WRITE)
            to++;
        wire_encode(&wire, &plan->chip->driver->framing, steps->items + from, to - from, 4096);
        bits[0] += (int64_t)wire.bit_count;
        bits[1] += fewest_bits(&plan->chip->driver->framing, steps->items + from, to - from);
    }
}

static void measure_bus(struct plan *plan)
{
    static struct steps steps;
    struct shot_request shot = {
        .exposure_ns = 70 * NS_PER_MS, .count = 5, .interval_ns = NOT_GIVEN, .at_ns = NOT_GIVEN};
    struct settings other = plan->settings;
    int64_t bits[3][2] = {{0}};

    other.mode = &plan->camera->sensor->modes[1];
    plan_set_power(plan, POWER_ON, 0, &steps);
    count_bits(plan, &steps, bits[0]);
    for (int field = 0; field < 60; field++) {
        plan_begin_field(plan, timeline_next_start_ns(&plan->timeline), &steps);
        count_bits(plan, &steps, bits[field < 3 ? 0 : field < 10 ? 1 : 2]);
        if (field == 2)
            plan_set_settings(plan, &other);
        if (field == 9 && !plan_start_shot(plan, &shot, plan->timeline.start_ns, &error))
            abort();
    }
    for (size_t i = 0; i < 3; i++)
        printf("%s[%lld, %lld]%s", i ? ", " : "[", (long long)bits[i][0], (long long)bits[i][1],
               i == 2 ? "]\n" : "");
}

static void count_edge(void *context, const struct sim_edge *edge)
{
    (void)edge;
    ++*(int64_t *)context;
}

static double sim_speed(const struct plan *original, bool with_edges, int fields)
{
    struct plan *plan = plan_copy(original);
    struct rehearsal rehearsal;
    int64_t edges = 0, start = monotonic_ns();

    if (!rehearsal_open(&rehearsal, plan,
                        (struct sim_setup){.context = &edges, .on_edge = count_edge}, &error))
        abort();

    struct sim *sim = rehearsal.board->sim;
    for (size_t i = 0; with_edges && i < plan->camera->sensor->signal_count; i++)
        sim->watched |= UINT64_C(1)
                        << sim_find_pin(sim, json_object_get_string(plan->camera->pins[i].json));
    while (fields-- > 0 && rehearsal_next_field(&rehearsal, &error))
        ;

    double speed = (double)board_now(&rehearsal.board->board) / (double)(monotonic_ns() - start);
    rehearsal_close(&rehearsal);
    plan_free(plan);
    return speed;
}

/* The paced board, with a stopwatch from each VD to the first message after it. */
static struct {
    struct board_ops ops;
    const struct board_ops *inner;
    int64_t edge_ns, period_ns;
    struct samples daemon, bare;
    atomic_bool done;
} watch;

static enum board_event timed_wait(struct board *board, int64_t deadline_ns, int64_t *edge_ns,
                                   struct error *cause)
{
    enum board_event event = watch.inner->wait(board, deadline_ns, edge_ns, cause);

    watch.edge_ns = event == BOARD_VD ? *edge_ns : 0;
    return event;
}

static bool timed_send(struct board *board, const struct wire *wire, struct error *cause)
{
    if (watch.edge_ns)
        samples_add(&watch.daemon, monotonic_ns() - watch.edge_ns);
    watch.edge_ns = 0;
    return watch.inner->send(board, wire, cause);
}

static void *run_bare(void *unused)
{
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &(struct sched_param){PRIORITY});
    prctl(PR_SET_TIMERSLACK, 1UL);
    while (!watch.done) {
        int64_t due_ns = monotonic_ns() + watch.period_ns;

        ppoll(NULL, 0, &(struct timespec){0, watch.period_ns}, NULL);
        samples_add(&watch.bare, monotonic_ns() - due_ns);
    }
    return unused;
}

static void ignore(void *context, const char *text, size_t length)
{
    (void)context;
    (void)text;
    (void)length;
}

/* A new gain for every field, among requests that keep the event loop's thread fully busy. */
static void keep_busy(struct control *control, int64_t fields)
{
    struct api *api = api_open(control);
    struct session *sessions[CLIENTS];
    char text[200];

    for (size_t i = 0; i < CLIENTS; i++)
        sessions[i] =
            session_open(api, &(struct transport){NULL, ignore}, &(struct peer){ROLE_CONTROL});
    for (int64_t field = 0; field < fields;) {
        for (size_t i = 0; i < CLIENTS; i++) {
            snprintf(
                text, sizeof text,
                i ? "{\"jsonrpc\":\"2.0\",\"id\":%d,\"method\":\"status\"}"
                  : "{\"jsonrpc\":\"2.0\",\"method\":\"settings.set\",\"params\":{\"gain_db\":%d}}",
                6 + (int)(field % 30));
            session_handle(sessions[i], text, strlen(text));
        }
        field = plan_field(control_lock(control));
        control_unlock(control);
    }
    for (size_t i = 0; i < CLIENTS; i++)
        session_close(sessions[i]);
    api_close(api);
}

static void measure_latency(struct plan *plan, int64_t fields)
{
    struct board *board =
        paced_open(sim_board_open(plan, (struct sim_setup){0}, monotonic_ns(), &error), &error);
    pthread_t bare;

    watch.inner = board->ops;
    watch.ops = *board->ops;
    watch.ops.wait = timed_wait;
    watch.ops.send = timed_send;
    board->ops = &watch.ops;
    watch.period_ns = ticks_to_ns(live_frame_ticks(&plan->timeline.live), plan->camera->clock_hz);
    watch.daemon = samples_new((size_t)fields);
    watch.bare = samples_new((size_t)fields);

    struct control *control = control_open(&(struct control_setup){plan, board, true}, &error);
    if (!control_set_power(control, POWER_ON, 0, &error) ||
        pthread_create(&bare, NULL, run_bare, NULL))
        abort();
    keep_busy(control, fields);
    watch.done = true;
    pthread_join(bare, NULL);
    control_set_power(control, POWER_OFF, 0, &error);
    printf(
        "{\"daemon\": [%lld, %lld], \"bare\": [%lld, %lld], \"late\": %lld, \"real_time\": %d}\n",
        (long long)samples_percentile(&watch.daemon, 50),
        (long long)samples_percentile(&watch.daemon, 99),
        (long long)samples_percentile(&watch.bare, 50),
        (long long)samples_percentile(&watch.bare, 99), (long long)control->runner->late_writes,
        field_thread_is_real_time(control->thread));
    control_close(control);
}

int main(int argc, char **argv)
{
    struct plan *plan = argc > 2 ? plan_open(argv[2], &error) : NULL;

    if (!plan)
        return fprintf(stderr, "%s\n", error.message) > 0;
    if (strcmp(argv[1], "bus") == 0)
        measure_bus(plan);
    else if (strcmp(argv[1], "sim") == 0)
        printf("[%.0f, %.0f]\n", sim_speed(plan, true, 200), sim_speed(plan, false, 50000));
    else
        measure_latency(plan, argc > 3 ? strtol(argv[3], NULL, 10) : 1000);
    plan_free(plan);
    return 0;
}
