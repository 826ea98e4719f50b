#include "daemon/net/listener.h"

#include <stdlib.h>
#include <unistd.h>

#include "daemon/net/accept_pause.h"
#include "daemon/net/address.h"

struct listener {
    SSL_CTX *tls;
    struct evconnlistener *acceptor;
    struct connections *connections;
    struct accept_pause *pause;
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

struct listener *listener_start(int fd, SSL_CTX *tls, struct event_base *base,
                                struct connections *all, struct error *error)
{
    struct listener *listener = must_alloc(1, sizeof *listener);

    *listener = (struct listener){
        tls, evconnlistener_new(base, on_accept, listener, LEV_OPT_CLOSE_ON_EXEC, 0, fd), all};
    if (!listener->acceptor) {
        error_set(error, ERROR_IO, "cannot accept clients on %s", socket_name(fd).text);
        listener_close(listener);
        return NULL;
    }
    listener->pause = accept_pause_new(listener->acceptor);
    return listener;
}

void listener_close(struct listener *listener)
{
    if (!listener)
        return;
    if (listener->acceptor)
        evconnlistener_free(listener->acceptor);
    accept_pause_free(listener->pause);
    free(listener);
}
