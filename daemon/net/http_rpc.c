#include "daemon/net/http_rpc.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <event2/keyvalq_struct.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/board/host_clock.h"
#include "daemon/net/address.h"
#include "daemon/net/turn.h"

enum { HTTP_UNAUTHORIZED = 401, HTTP_TOO_MANY = 429, MOST_EXCHANGES = 128, NO_TIMEOUT_S = 1 << 30 };

/* A request that stays open: for its reply, or for events. */
struct exchange {
    struct evhttp_request *request;
    struct evhttp_connection *connection;
    struct session *session;
    struct event *next_turn; /* also to end it: a session cannot be closed inside its own send */
    bool streams, answered;
};

static size_t open_exchanges;

void http_answer(struct evhttp_request *request, int status, const char *type, const void *body,
                 size_t length)
{
    evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type", type);
    evbuffer_add(evhttp_request_get_output_buffer(request), body, length);
    evhttp_send_reply(request, status, NULL, NULL);
}

void http_refuse(struct evhttp_request *request, int status, const char *why)
{
    char *line = must_format("%s\n", why);

    if (status == HTTP_UNAUTHORIZED)
        evhttp_add_header(evhttp_request_get_output_headers(request), "WWW-Authenticate", "Bearer");
    http_answer(request, status, "text/plain; charset=utf-8", line, strlen(line));
    free(line);
}

/* If the token is not good, the request has been answered. */
static struct session *admit(struct api *api, struct evhttp_request *request,
                             const struct transport *transport)
{
    static const char scheme[] = "Bearer ";
    const char *header =
        evhttp_find_header(evhttp_request_get_input_headers(request), "Authorization");
    struct peer peer = socket_peer(bufferevent_getfd(
        evhttp_connection_get_bufferevent(evhttp_request_get_connection(request))));
    struct error error;

    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0) {
        http_refuse(request, HTTP_UNAUTHORIZED, "send a token, as \"Authorization: Bearer TOKEN\"");
        return NULL;
    }
    peer.passing = true;

    struct session *session = session_open(api, transport, &peer);
    if (session_authenticate(session, header + strlen(scheme), &error))
        return session;
    session_close(session);
    http_refuse(request, error.kind == ERROR_LIMIT ? HTTP_TOO_MANY : HTTP_UNAUTHORIZED,
                error.message);
    return NULL;
}

bool http_serve_metrics(struct evhttp_request *request, struct api *api)
{
    struct session *session = admit(api, request, &(struct transport){0});
    char *text;
    size_t length;
    FILE *out = session ? open_memstream(&text, &length) : NULL;

    if (out) {
        api_print_metrics(api, out);
        fclose(out);
        http_answer(request, HTTP_OK, "text/plain; version=0.0.4", text, length);
        free(text);
    }
    if (!session)
        return false;
    session_close(session);
    return true;
}

static struct bufferevent *stream_of(const struct exchange *exchange)
{
    return evhttp_connection_get_bufferevent(exchange->connection);
}

static void free_exchange(struct exchange *exchange)
{
    if (exchange->session)
        session_close(exchange->session);
    if (exchange->next_turn)
        event_free(exchange->next_turn);
    open_exchanges--;
    free(exchange);
}

/* libevent leaves an unanswered request to us, and frees it when it is ended. */
static void on_closed(struct evhttp_connection *connection, void *context)
{
    struct exchange *exchange = context;

    (void)connection;
    if (!evhttp_request_get_connection(exchange->request))
        evhttp_send_reply_end(exchange->request);
    free_exchange(exchange);
}

static void finish(struct exchange *exchange, int status, const char *text, size_t length)
{
    exchange->answered = true;
    evhttp_connection_set_closecb(exchange->connection, NULL, NULL);
    evhttp_connection_set_timeout(exchange->connection, HTTP_PATIENCE_S);
    http_answer(exchange->request, status, "application/json", text, length);
    event_active(exchange->next_turn, EV_TIMEOUT, 0);
}

static void work_on(struct exchange *exchange)
{
    int64_t turn_end_ns = monotonic_ns() + TURN_NS;

    while (session_continue(exchange->session) && !exchange->answered) {
        if (monotonic_ns() >= turn_end_ns) {
            ask_for_turn(exchange->next_turn);
            return;
        }
    }
    if (!exchange->answered && !session_has_waiting_calls(exchange->session))
        finish(exchange, HTTP_NOCONTENT, "", 0);
}

static void on_turn(int fd, short what, void *context)
{
    struct exchange *exchange = context;

    (void)fd;
    (void)what;
    if (exchange->answered)
        free_exchange(exchange);
    else
        work_on(exchange);
}

static void on_drained(struct evhttp_connection *connection, void *context)
{
    (void)connection;
    session_drained(((struct exchange *)context)->session);
}

static void send_message(void *context, const char *text, size_t length)
{
    struct exchange *exchange = context;

    if (exchange->streams) {
        struct evbuffer *chunk = evbuffer_new();

        if (chunk && evbuffer_add_printf(chunk, "data: %.*s\n\n", (int)length, text) > 0)
            evhttp_send_reply_chunk_with_cb(exchange->request, chunk, on_drained, exchange);
        if (chunk)
            evbuffer_free(chunk);
    } else if (!exchange->answered) {
        finish(exchange, HTTP_OK, text, length);
    }
}

static size_t backlog(void *context)
{
    const struct exchange *exchange = context;

    return exchange->answered ? 0
                              : evbuffer_get_length(bufferevent_get_output(stream_of(exchange)));
}

/* If there is none, the request has been answered. */
static struct exchange *open_exchange(struct evhttp_request *request, struct api *api)
{
    struct exchange *exchange = must_alloc(1, sizeof *exchange);

    *exchange = (struct exchange){request, evhttp_request_get_connection(request)};
    exchange->next_turn =
        event_new(evhttp_connection_get_base(exchange->connection), -1, 0, on_turn, exchange);
    if (++open_exchanges > MOST_EXCHANGES || !exchange->next_turn)
        http_refuse(request, HTTP_SERVUNAVAIL, "too many requests and event streams are open");
    else
        exchange->session =
            admit(api, request, &(struct transport){exchange, send_message, backlog});
    if (!exchange->session) {
        free_exchange(exchange);
        return NULL;
    }
    evhttp_connection_set_closecb(exchange->connection, on_closed, exchange);
    evhttp_connection_set_timeout(exchange->connection, NO_TIMEOUT_S);
    return exchange;
}

bool http_serve_rpc(struct evhttp_request *request, struct api *api)
{
    struct evbuffer *body = evhttp_request_get_input_buffer(request);
    size_t length = evbuffer_get_length(body);
    struct exchange *exchange = open_exchange(request, api);

    if (!exchange)
        return false;

    char *text = must_alloc(length + 1, 1);
    evbuffer_remove(body, text, length);
    session_begin(exchange->session, text, length);
    free(text);
    work_on(exchange);
    return true;
}

static bool subscribe(const struct exchange *exchange, struct error *error)
{
    const char *query = evhttp_uri_get_query(evhttp_request_get_evhttp_uri(exchange->request));
    struct evkeyvalq pairs;
    bool parsed = evhttp_parse_query_str(query ? query : "", &pairs) == 0;
    bool ok = parsed
                  ? session_subscribe(exchange->session, evhttp_find_header(&pairs, "types"), error)
                  : failure(error, ERROR_INVALID, "the query must be like ?types=shot.frame,fault");

    evhttp_clear_headers(&pairs);
    return ok;
}

bool http_serve_events(struct evhttp_request *request, struct api *api)
{
    struct exchange *exchange = open_exchange(request, api);
    struct error error;

    if (!exchange)
        return false;
    if (!subscribe(exchange, &error)) {
        evhttp_connection_set_closecb(exchange->connection, NULL, NULL);
        evhttp_connection_set_timeout(exchange->connection, HTTP_PATIENCE_S);
        http_refuse(request, HTTP_BADREQUEST, error.message);
        free_exchange(exchange);
        return true;
    }
    exchange->streams = true;
    evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type",
                      "text/event-stream");
    evhttp_send_reply_start(request, HTTP_OK, NULL);
    return true;
}
