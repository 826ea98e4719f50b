/* The Unix socket. */
#pragma once

#include <event2/event.h>

#include "daemon/net/connection.h"

struct listener;

/* Replaces a socket that a dead daemon left, and refuses a live one. Accepts no one yet. */
struct listener *listener_open(const char *path, struct error *error);
bool listener_start(struct listener *listener, struct event_base *base, struct connections *all,
                    struct error *error);
void listener_close(struct listener *listener);
