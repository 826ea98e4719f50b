#include "daemon/net/connection.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CONNECTIONS = 256 };

struct connection {
    LIST_ENTRY(connection) link;
    struct connections *all;
    struct bufferevent *stream;
    struct session *session;
    size_t searched; /* so much of the input has no line end */
    bool discarding; /* the rest of a line that was too long */
    bool input_ended;
};

static void close_connection(struct connection *connection)
{
    LIST_REMOVE(connection, link);
    connection->all->count--;
    session_close(connection->session);
    bufferevent_free(connection->stream);
    free(connection);
}

static size_t backlog(void *context)
{
    struct connection *connection = context;

    return evbuffer_get_length(bufferevent_get_output(connection->stream));
}

static void send_line(void *context, const char *text, size_t length)
{
    struct connection *connection = context;

    bufferevent_write(connection->stream, text, length);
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

    if (length > MAX_MESSAGE_BYTES && !connection->discarding) {
        struct error error;

        error_set(&error, ERROR_LIMIT, "a message can be up to %zu bytes", MAX_MESSAGE_BYTES);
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
    struct evbuffer *output = bufferevent_get_output(connection->stream);

    evbuffer_unfreeze(output, 1);
    evbuffer_write(output, bufferevent_getfd(connection->stream));
    close_connection(connection);
}

void connections_add(struct connections *all, struct bufferevent *stream)
{
    struct connection *connection = must_alloc(1, sizeof *connection);

    close_abandoned(all);
    connection->all = all;
    connection->stream = stream;
    connection->session =
        session_open(all->api, &(struct transport){connection, send_line, backlog});
    LIST_INSERT_HEAD(&all->list, connection, link);
    if (++all->count > MAX_CONNECTIONS) {
        struct error error;

        error_set(&error, ERROR_LIMIT, "the daemon has %d clients already", MAX_CONNECTIONS);
        session_refuse(connection->session, &error);
        flush_and_close(connection);
        return;
    }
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
