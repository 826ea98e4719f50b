#include "daemon/net/listener.h"

#include <errno.h>
#include <event2/listener.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "daemon/log/log.h"

enum { BACKLOG = 128 };

struct listener {
    int fd;
    char *path;
    struct evconnlistener *acceptor;
    struct event *retry;
    struct connections *connections;
};

static bool clear_path(const struct sockaddr_un *address, struct error *error)
{
    const char *path = address->sun_path;
    struct stat found;

    if (lstat(path, &found) < 0)
        return true;
    if (!S_ISSOCK(found.st_mode))
        return failure(error, ERROR_IO, "%s exists, and is not a socket", path);

    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool dead = connect(probe, (const struct sockaddr *)address, sizeof *address) < 0 &&
                errno == ECONNREFUSED;
    close(probe);
    if (!dead)
        return failure(error, ERROR_BUSY, "another daemon is using %s; --socket chooses another",
                       path);
    unlink(path);
    return true;
}

static int open_socket(const char *path, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    char folder[sizeof address.sun_path];

    if (strlen(path) >= sizeof address.sun_path || !*path) {
        error_set(error, ERROR_INVALID, "a socket's path must have 1 to %zu bytes: \"%s\"",
                  sizeof address.sun_path - 1, path);
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path) + 1);
    memcpy(folder, path, strlen(path) + 1);
    mkdir(dirname(folder), 0755);
    if (!clear_path(&address, error))
        return -1;

    /* Its owner and its group may connect. */
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    mode_t usual_mask = umask(0117);
    bool bound = fd >= 0 && bind(fd, (struct sockaddr *)&address, sizeof address) == 0;
    umask(usual_mask);
    if (bound && listen(fd, BACKLOG) == 0)
        return fd;
    error_set(error, ERROR_IO, "cannot listen on %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

struct listener *listener_open(const char *path, struct error *error)
{
    int fd = open_socket(path, error);
    if (fd < 0)
        return NULL;

    struct listener *listener = must_alloc(1, sizeof *listener);
    listener->fd = fd;
    listener->path = must_format("%s", path);
    return listener;
}

static void on_accept(struct evconnlistener *acceptor, int fd, struct sockaddr *address, int length,
                      void *context)
{
    struct listener *listener = context;
    struct bufferevent *stream =
        bufferevent_socket_new(evconnlistener_get_base(acceptor), fd, BEV_OPT_CLOSE_ON_FREE);

    (void)address;
    (void)length;
    if (stream)
        connections_add(listener->connections, stream);
    else
        close(fd);
}

/* Out of descriptors, the socket stays readable, and the loop would spin. */
static void on_accept_error(struct evconnlistener *acceptor, void *context)
{
    struct listener *listener = context;

    log_line(LOG_WARNING, "cannot accept a client: %s", strerror(errno));
    evconnlistener_disable(acceptor);
    evtimer_add(listener->retry, &(struct timeval){.tv_sec = 1});
}

static void on_retry(int fd, short what, void *context)
{
    (void)fd;
    (void)what;
    evconnlistener_enable(((struct listener *)context)->acceptor);
}

bool listener_start(struct listener *listener, struct event_base *base, struct connections *all,
                    struct error *error)
{
    listener->connections = all;
    listener->retry = evtimer_new(base, on_retry, listener);
    listener->acceptor =
        evconnlistener_new(base, on_accept, listener, LEV_OPT_CLOSE_ON_EXEC, 0, listener->fd);
    if (!listener->retry || !listener->acceptor)
        return failure(error, ERROR_IO, "cannot accept clients on %s", listener->path);
    evconnlistener_set_error_cb(listener->acceptor, on_accept_error);
    return true;
}

void listener_close(struct listener *listener)
{
    if (!listener)
        return;
    if (listener->acceptor)
        evconnlistener_free(listener->acceptor);
    if (listener->retry)
        event_free(listener->retry);
    unlink(listener->path);
    close(listener->fd);
    free(listener->path);
    free(listener);
}
