#pragma once

#include <event2/bufferevent.h>
#include <openssl/ssl.h>

#include "lib/base/error.h"

/* Free it with SSL_CTX_free(). */
SSL_CTX *tls_open(const char *certificate, const char *key, struct error *error);

/* A server's stream on that socket, which may be -1 for now; plain if `tls` is NULL. */
struct bufferevent *stream_new(struct event_base *base, int fd, SSL_CTX *tls);

/* Sends what can be sent of its output without waiting. */
void stream_flush(struct bufferevent *stream);
