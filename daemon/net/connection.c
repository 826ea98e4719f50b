#include "daemon/net/connection.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>

#include "daemon/net/tls.h"

/* A stranger is a connection that has no role yet. */
enum { MAX_CONNECTIONS = 256, MAX_STRANGERS = 32, STRANGER_BYTES = 4096, STRANGER_SECONDS = 10 };

struct connection {
    LIST_ENTRY(connection) link;
    struct connections *all;
    struct bufferevent *stream;
    struct session *session;
    struct event *patience; /* of a stranger */
    size_t searched;        /* so much of the input has no line end */
    bool discarding;        /* the rest of a line that was too long */
    bool input_ended, is_plain;
};

static void close_connection(struct connection *connection)
{
    LIST_REMOVE(connection, link);
    connection->all->count--;
    if (connection->patience)
        event_free(connection->patience);
    session_close(connection->session);
    bufferevent_free(connection->stream);
    free(connection);
}

static bool is_stranger(const struct connection *connection)
{
    return session_role(connection->session) == ROLE_NONE;
}

static size_t backlog(void *context)
{
    struct connection *connection = context;

    return evbuffer_get_length(bufferevent_get_output(connection->stream));
}

static void send_line(void *context, const char *text, size_t length)
{
    struct connection *connection = context;
    struct iovec parts[] = {{(void *)text, length}, {"\n", 1}};
    size_t sent = 0;

    /* This spares a turn of the loop. After the input's end, on_drained() is needed to close. */
    if (connection->is_plain && !connection->input_ended && backlog(connection) == 0)
        sent =
            (size_t)max64(writev(bufferevent_getfd(connection->stream), parts, COUNT_OF(parts)), 0);
    if (sent < length)
        bufferevent_write(connection->stream, text + sent, length - sent);
    if (sent <= length)
        bufferevent_write(connection->stream, "\n", 1);
}

static void handle_line(struct connection *connection, char *line, size_t length)
{
    static const char byte_order_mark[] = "\uFEFF";
    size_t skipped = 0;

    line[length] = '\0';
    if (strncmp(line, byte_order_mark, strlen(byte_order_mark)) == 0)
        skipped = strlen(byte_order_mark);
    if (skipped + strspn(line + skipped, " \t\r") < length)
        session_handle(connection->session, line + skipped, length - skipped);
}

/* The length of the first line, or -1 if it is not whole yet. */
static ev_ssize_t find_line_end(struct connection *connection, struct evbuffer *input)
{
    struct evbuffer_ptr from;

    evbuffer_ptr_set(input, &from, connection->searched, EVBUFFER_PTR_SET);

    ev_ssize_t end = evbuffer_search_eol(input, &from, NULL, EVBUFFER_EOL_LF).pos;
    connection->searched = end < 0 ? evbuffer_get_length(input) : 0;
    return end;
}

/* Returns whether there was a whole line. */
static bool take_line(struct connection *connection)
{
    struct evbuffer *input = bufferevent_get_input(connection->stream);
    ev_ssize_t end = find_line_end(connection, input);
    size_t length = end < 0 ? evbuffer_get_length(input) : (size_t)end;

    size_t most = is_stranger(connection) ? STRANGER_BYTES : MAX_MESSAGE_BYTES;
    if (length > most && !connection->discarding) {
        struct error error;

        error_set(&error, ERROR_LIMIT, "a message can be up to %zu bytes%s", most,
                  is_stranger(connection) ? " before auth" : "");
        session_refuse(connection->session, &error);
        connection->discarding = true;
    }
    if (end < 0 && !connection->discarding)
        return false;
    if (!connection->discarding)
        handle_line(connection, (char *)evbuffer_pullup(input, end + 1), length);
    evbuffer_drain(input, length + 1);
    connection->searched = 0;
    connection->discarding &= end < 0;
    return end >= 0;
}

static bool has_hung_up(const struct connection *connection)
{
    struct pollfd fd = {bufferevent_getfd(connection->stream), 0, 0};

    return poll(&fd, 1, 0) > 0;
}

/* A client that has only closed its sending side, as socat does, still gets its answers. */
static void serve(struct connection *connection)
{
    while (backlog(connection) < MAX_BACKLOG_BYTES && take_line(connection))
        ;
    if (connection->input_ended &&
        evbuffer_get_length(bufferevent_get_input(connection->stream)) == 0)
        session_end_input(connection->session);
    if (!connection->input_ended && backlog(connection) < MAX_BACKLOG_BYTES)
        bufferevent_enable(connection->stream, EV_READ);
    else if (!connection->input_ended)
        bufferevent_disable(connection->stream, EV_READ);
    else if (has_hung_up(connection) ||
             (backlog(connection) == 0 && !session_expects_more(connection->session)))
        close_connection(connection);
}

static void on_input(struct bufferevent *stream, void *context)
{
    (void)stream;
    serve(context);
}

static void on_drained(struct bufferevent *stream, void *context)
{
    struct connection *connection = context;

    (void)stream;
    session_drained(connection->session);
    serve(connection);
}

static void on_end(struct bufferevent *stream, short what, void *context)
{
    struct connection *connection = context;
    struct evbuffer *input = bufferevent_get_input(stream);

    if (what == BEV_EVENT_CONNECTED)
        return;
    if (what != (BEV_EVENT_EOF | BEV_EVENT_READING)) {
        close_connection(connection);
        return;
    }
    /* The last message needs no line end. */
    connection->input_ended = true;
    evbuffer_unfreeze(input, 0);
    evbuffer_add(input, "\n", 1);
    serve(connection);
}

/* Nothing tells us when a client that had only stopped sending goes away altogether. */
static void close_abandoned(struct connections *all)
{
    for (struct connection *each = LIST_FIRST(&all->list), *next; each; each = next) {
        next = LIST_NEXT(each, link);
        if (each->input_ended && has_hung_up(each))
            close_connection(each);
    }
}

static void flush_and_close(struct connection *connection)
{
    stream_flush(connection->stream);
    close_connection(connection);
}

static void on_patience_over(int fd, short what, void *context)
{
    struct connection *connection = context;
    struct error error;

    (void)fd;
    (void)what;
    if (!is_stranger(connection))
        return;
    error_set(&error, ERROR_UNAUTHORIZED, "no valid token came within %d s", STRANGER_SECONDS);
    session_refuse(connection->session, &error);
    flush_and_close(connection);
}

/* The oldest gives way, so that idle strangers cannot lock users out. */
static void limit_strangers(struct connections *all)
{
    struct connection *each, *oldest = NULL;
    size_t count = 0;

    LIST_FOREACH (each, &all->list, link) {
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot follow LIST_REMOVE */
        if (is_stranger(each)) {
            oldest = each;
            count++;
        }
    }
    if (count >= MAX_STRANGERS)
        close_connection(oldest);
}

void connections_add(struct connections *all, struct bufferevent *stream, const struct peer *peer)
{
    struct connection *connection = must_alloc(1, sizeof *connection);

    close_abandoned(all);
    limit_strangers(all);
    connection->all = all;
    connection->stream = stream;
    connection->is_plain = !bufferevent_openssl_get_ssl(stream);
    connection->session =
        session_open(all->api, &(struct transport){connection, send_line, backlog}, peer);
    LIST_INSERT_HEAD(&all->list, connection, link);
    if (++all->count > MAX_CONNECTIONS) {
        struct error error;

        error_set(&error, ERROR_LIMIT, "the daemon has %d clients already", MAX_CONNECTIONS);
        session_refuse(connection->session, &error);
        flush_and_close(connection);
        return;
    }
    /* It goes on ticking, since a token can be withdrawn. */
    if (is_stranger(connection) &&
        (connection->patience =
             event_new(bufferevent_get_base(stream), -1, EV_PERSIST, on_patience_over, connection)))
        evtimer_add(connection->patience, &(struct timeval){.tv_sec = STRANGER_SECONDS});
    bufferevent_setcb(stream, on_input, on_drained, on_end, connection);
    bufferevent_enable(stream, EV_READ);
}

void connections_close(struct connections *all)
{
    for (struct connection *each = LIST_FIRST(&all->list), *next; each; each = next) {
        next = LIST_NEXT(each, link);
        flush_and_close(each);
    }
}
