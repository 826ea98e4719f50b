#include "daemon/net/listener.h"

#include <errno.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/log/log.h"
#include "daemon/net/address.h"

struct listener {
    SSL_CTX *tls;
    struct evconnlistener *acceptor;
    struct event *retry;
    struct connections *connections;
};

static void on_accept(struct evconnlistener *acceptor, int fd, struct sockaddr *address, int length,
                      void *context)
{
    struct listener *listener = context;
    struct bufferevent *stream = stream_new(evconnlistener_get_base(acceptor), fd, listener->tls);
    struct peer peer = socket_peer(fd);

    (void)address;
    (void)length;
    if (stream)
        connections_add(listener->connections, stream, &peer);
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

struct listener *listener_start(int fd, SSL_CTX *tls, struct event_base *base,
                                struct connections *all, struct error *error)
{
    struct listener *listener = must_alloc(1, sizeof *listener);

    *listener = (struct listener){
        tls, evconnlistener_new(base, on_accept, listener, LEV_OPT_CLOSE_ON_EXEC, 0, fd),
        evtimer_new(base, on_retry, listener), all};
    if (!listener->retry || !listener->acceptor) {
        error_set(error, ERROR_IO, "cannot accept clients on %s", socket_name(fd).text);
        listener_close(listener);
        return NULL;
    }
    evconnlistener_set_error_cb(listener->acceptor, on_accept_error);
    return listener;
}

void listener_close(struct listener *listener)
{
    if (!listener)
        return;
    if (listener->acceptor)
        evconnlistener_free(listener->acceptor);
    if (listener->retry)
        event_free(listener->retry);
    free(listener);
}
