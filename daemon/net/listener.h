/* Accepts clients of the protocol on a Unix or TCP socket. */
#pragma once

#include <event2/event.h>

#include "daemon/net/connection.h"
#include "daemon/net/tls.h"

struct listener;

/* The socket stays the caller's. `tls` may be NULL. */
struct listener *listener_start(int fd, SSL_CTX *tls, struct event_base *base,
                                struct connections *all, struct error *error);
void listener_close(struct listener *listener);
