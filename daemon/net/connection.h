/* One client's stream: a message a line, each way. A slow client holds up no one else. */
#pragma once

#include <event2/bufferevent.h>
#include <sys/queue.h>

#include "daemon/api/api.h"

struct connection;

struct connections {
    LIST_HEAD(, connection) list;
    size_t count;
    struct api *api;
};

/* Takes the stream over. Past the limit, it tells the client so and closes it. */
void connections_add(struct connections *all, struct bufferevent *stream, const struct peer *peer);

/* Sends what can still be sent without waiting, and closes them all. */
void connections_close(struct connections *all);
