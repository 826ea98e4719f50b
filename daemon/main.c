#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/chosen_board.h"
#include "daemon/endpoints.h"
#include "daemon/log/log.h"
#include "lib/base/units.h"
#include "lib/run/audit.h"

struct daemon {
    struct options options;
    struct plan *plan;
    struct endpoints endpoints;
    struct chosen_board board;
    struct control *control;
    struct api *api;
    struct event_base *base;
    struct event *news, *signals, *seconds;
    int signal_fd;
};

static void on_news(int fd, short what, void *context)
{
    eventfd_t count;

    (void)what;
    eventfd_read(fd, &count);
    control_deliver_news(context);
}

static void on_signal(int fd, short what, void *context)
{
    (void)fd;
    (void)what;
    event_base_loopbreak(context);
}

/* Blocked from the start, so that none can end us between V-driver on and the event loop. */
static int take_signals(void)
{
    static const int endings[] = {SIGTERM, SIGINT, SIGHUP, SIGQUIT};
    sigset_t set;

    sigemptyset(&set);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        sigaddset(&set, endings[i]);
    sigprocmask(SIG_BLOCK, &set, NULL);
    signal(SIGPIPE, SIG_IGN);
    return signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
}

static void on_second(int fd, short what, void *context)
{
    (void)fd;
    (void)what;
    api_expire_lock(((struct daemon *)context)->api);
}

static struct event *watch(struct event_base *base, int fd, event_callback_fn callback,
                           void *context)
{
    struct event *event =
        fd < 0 ? NULL : event_new(base, fd, EV_READ | EV_PERSIST, callback, context);

    if (event)
        event_add(event, NULL);
    return event;
}

static bool open_loop(struct daemon *daemon, struct error *error)
{
    daemon->base = event_base_new();
    if (!daemon->base || daemon->signal_fd < 0)
        return failure(error, ERROR_IO, "cannot set up the event loop: %s", strerror(errno));
    daemon->signals = watch(daemon->base, daemon->signal_fd, on_signal, daemon->base);
    daemon->news = watch(daemon->base, control_news_fd(daemon->control), on_news, daemon->control);
    daemon->api = api_open(daemon->control);
    if ((daemon->seconds = event_new(daemon->base, -1, EV_PERSIST, on_second, daemon)))
        evtimer_add(daemon->seconds, &(struct timeval){.tv_sec = 1});
    return endpoints_start(&daemon->endpoints, daemon->base, daemon->api, error);
}

/* The socket comes before the devices: a second daemon must not disturb the first one's chip. */
static bool start(struct daemon *daemon, struct error *error)
{
    const struct options *options = &daemon->options;

    if (!(daemon->plan = audited_plan_open(options->camera, NULL, error)) ||
        !endpoints_open(&daemon->endpoints, options, daemon->plan->camera, error) ||
        !chosen_board_open(&daemon->board, options, daemon->plan, error))
        return false;

    struct control_setup setup = {daemon->plan, daemon->board.board, options->sim,
                                  options->manual_clock, options->state_dir};
    return (daemon->control = control_open(&setup, error)) && open_loop(daemon, error);
}

static void serve(struct daemon *daemon)
{
    const struct camera *camera = daemon->plan->camera;
    const struct field_thread *thread = daemon->control->thread;
    struct error logged_as_fault;

    if (thread && !daemon->options.sim && !field_thread_is_real_time(thread))
        log_line(LOG_WARNING,
                 "no real-time priority, so writes may be late; raise RLIMIT_RTPRIO to 40");
    if (control_set_power(daemon->control, POWER_ON, 0, &logged_as_fault))
        log_line(LOG_INFO, "%s on %s%s at %s, in mode %s", camera->sensor->name,
                 daemon->options.sim ? "a simulated " : "", camera->chip,
                 frequency_label((double)camera->clock_hz).text, daemon->plan->settings.mode->name);
    malloc_trim(0);
    sd_notify(0, "READY=1");
    event_base_dispatch(daemon->base);
    sd_notify(0, "STOPPING=1");
    /* While clients can still be told how their shot ended. */
    control_set_power(daemon->control, POWER_OFF, 0, &logged_as_fault);
}

static bool stop(struct daemon *daemon, struct error *error)
{
    struct event *events[] = {daemon->news, daemon->signals, daemon->seconds};

    endpoints_close(&daemon->endpoints);
    api_close(daemon->api);
    for (size_t i = 0; i < COUNT_OF(events); i++) {
        if (events[i])
            event_free(events[i]);
    }
    if (daemon->base)
        event_base_free(daemon->base);
    control_close(daemon->control);

    bool clean = chosen_board_close(&daemon->board, error);
    plan_free(daemon->plan);
    return clean;
}

int main(int argc, char **argv)
{
    struct daemon daemon = {.options = options_parse(argc, argv), .signal_fd = take_signals()};
    struct error error;
    bool started = start(&daemon, &error);

    if (started)
        serve(&daemon);
    else
        log_line(LOG_ERR, "%s", error.message);
    if (stop(&daemon, &error))
        return started ? EXIT_SUCCESS : EXIT_FAILURE;
    log_line(LOG_ERR, "%s", error.message);
    return EXIT_FAILURE;
}
