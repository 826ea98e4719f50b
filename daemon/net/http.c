#include "daemon/net/http.h"

#include <event2/buffer.h>
#include <event2/http.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/net/address.h"

enum { PATIENCE_S = 10, MOST_HEADER_BYTES = 8192, HTTP_UNAUTHORIZED = 401, HTTP_TOO_MANY = 429 };

struct http {
    struct evhttp *server;
    SSL_CTX *tls;
    struct api *api;
};

static void answer(struct evhttp_request *request, int status, const char *type, const char *text,
                   size_t length)
{
    evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type", type);
    evbuffer_add(evhttp_request_get_output_buffer(request), text, length);
    evhttp_send_reply(request, status, NULL, NULL);
}

static void refuse(struct evhttp_request *request, int status, const char *why)
{
    char *line = must_format("%s\n", why);

    if (status == HTTP_UNAUTHORIZED)
        evhttp_add_header(evhttp_request_get_output_headers(request), "WWW-Authenticate", "Bearer");
    answer(request, status, "text/plain; charset=utf-8", line, strlen(line));
    free(line);
}

/* If the token is not good, the request has been answered. */
static struct session *admit(struct http *http, struct evhttp_request *request,
                             const struct transport *transport)
{
    static const char scheme[] = "Bearer ";
    const char *header =
        evhttp_find_header(evhttp_request_get_input_headers(request), "Authorization");
    struct peer peer = socket_peer(bufferevent_getfd(
        evhttp_connection_get_bufferevent(evhttp_request_get_connection(request))));
    struct error error;

    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0) {
        refuse(request, HTTP_UNAUTHORIZED, "send a token, as \"Authorization: Bearer TOKEN\"");
        return NULL;
    }
    peer.passing = true;

    struct session *session = session_open(http->api, transport, &peer);
    if (session_authenticate(session, header + strlen(scheme), &error))
        return session;
    session_close(session);
    refuse(request, error.kind == ERROR_LIMIT ? HTTP_TOO_MANY : HTTP_UNAUTHORIZED, error.message);
    return NULL;
}

static void serve_metrics(struct evhttp_request *request, void *context)
{
    struct http *http = context;
    struct session *session = admit(http, request, &(struct transport){0});
    char *text;
    size_t length;
    FILE *out = session ? open_memstream(&text, &length) : NULL;

    if (out) {
        api_print_metrics(http->api, out);
        fclose(out);
        answer(request, HTTP_OK, "text/plain; version=0.0.4", text, length);
        free(text);
    }
    if (session)
        session_close(session);
}

/* Given none, libevent would go on without TLS. */
static struct bufferevent *make_stream(struct event_base *base, void *context)
{
    struct bufferevent *stream = stream_new(base, -1, ((struct http *)context)->tls);

    if (!stream)
        abort();
    return stream;
}

struct http *http_start(int fd, SSL_CTX *tls, struct event_base *base, struct api *api,
                        struct error *error)
{
    struct http *http = must_alloc(1, sizeof *http);

    *http = (struct http){evhttp_new(base), tls, api};
    if (!http->server || evhttp_accept_socket(http->server, fcntl(fd, F_DUPFD_CLOEXEC, 0)) < 0) {
        error_set(error, ERROR_IO, "cannot serve HTTP on %s", socket_name(fd).text);
        http_close(http);
        return NULL;
    }
    evhttp_set_bevcb(http->server, make_stream, http);
    evhttp_set_timeout(http->server, PATIENCE_S);
    evhttp_set_max_headers_size(http->server, MOST_HEADER_BYTES);
    evhttp_set_max_body_size(http->server, MAX_MESSAGE_BYTES);
    evhttp_set_allowed_methods(http->server, EVHTTP_REQ_GET);
    evhttp_set_cb(http->server, "/metrics", serve_metrics, http);
    return http;
}

void http_close(struct http *http)
{
    if (http && http->server)
        evhttp_free(http->server);
    free(http);
}
