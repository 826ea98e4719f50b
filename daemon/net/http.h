/* The HTTP listener. */
#pragma once

#include <event2/event.h>

#include "daemon/api/api.h"
#include "daemon/net/tls.h"

struct http;

/* The socket stays the caller's. `tls` may be NULL. */
struct http *http_start(int fd, SSL_CTX *tls, struct event_base *base, struct api *api,
                        struct error *error);
void http_close(struct http *http);
