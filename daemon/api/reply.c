#include "daemon/api/reply.h"

#include <stdlib.h>

#include "daemon/api/method.h"
#include "lib/base/json_write.h"
#include "lib/base/text.h"

static const int error_codes[ERROR_KINDS] = {
    [ERROR_PARSE] = -32700,        [ERROR_REQUEST] = -32600,     [ERROR_METHOD] = -32601,
    [ERROR_INVALID] = -32602,      [ERROR_UNSUPPORTED] = -32001, [ERROR_BUSY] = -32002,
    [ERROR_STATE] = -32003,        [ERROR_NOT_FOUND] = -32004,   [ERROR_UNCONFIRMED] = -32005,
    [ERROR_FAULT] = -32006,        [ERROR_IO] = -32007,          [ERROR_LIMIT] = -32008,
    [ERROR_UNAUTHORIZED] = -32009, [ERROR_FORBIDDEN] = -32010,   [ERROR_LOCKED] = -32011,
};

struct reply {
    struct session *session; /* NULL once that has closed */
    struct buffer text;
    bool is_batch;
    size_t holds;
};

struct reply *reply_open(struct session *session, bool is_batch)
{
    struct reply *reply = must_alloc(1, sizeof *reply);

    *reply = (struct reply){session, .is_batch = is_batch, .holds = 1};
    return reply;
}

void reply_hold(struct reply *reply)
{
    reply->holds++;
}

void reply_release(struct reply *reply)
{
    struct session *session = reply->session;

    if (--reply->holds > 0)
        return;
    if (session && reply->text.length > 0) {
        session->owed_bytes -= reply->text.length;
        if (reply->is_batch)
            buffer_put(&reply->text, "]");
        session->transport.send(session->transport.context, reply->text.at, reply->text.length);
    }
    free(reply->text.at);
    free(reply);
}

void reply_abandon(struct reply *reply)
{
    reply->session = NULL;
}

static void add_response(struct reply *reply, json_object *id, const char *key, json_object *value)
{
    struct buffer *text = &reply->text;
    size_t before = text->length;

    if (!reply->session)
        return;
    if (reply->is_batch)
        buffer_put(text, before ? "," : "[");
    buffer_put(text, "{\"jsonrpc\":\"2.0\",\"id\":");
    json_write(text, id);
    write_key(text, key);
    json_write(text, value);
    buffer_put(text, "}");
    reply->session->owed_bytes += text->length - before;
}

void reply_add_result(struct reply *reply, json_object *id, json_object *result)
{
    add_response(reply, id, "result", result);
}

void reply_add_error(struct reply *reply, json_object *id, const struct error *error)
{
    json_object *out = json_object_new_object();
    struct error plain = *error;

    /* Quoting a client's text can cut a character in two. */
    text_make_plain(plain.message);
    text_make_plain(plain.parameter);
    put_integer(out, "code", error_codes[plain.kind]);
    put_string(out, "message", plain.message);

    json_object *data = put_object(out, "data");
    put_string(data, "kind", error_kind_names[plain.kind]);
    if (plain.parameter[0])
        put_string(data, "parameter", plain.parameter);
    add_response(reply, id, "error", out);
    json_object_put(out);
}

static size_t owed_to(const struct session *session)
{
    return session->owed_bytes + session->transport.backlog(session->transport.context);
}

bool reply_has_room(const struct session *session, struct error *error)
{
    const struct session *each;
    size_t owed = owed_to(session), in_all = 0;

    if (owed < A_LITTLE_OWED)
        return true;
    if (owed >= MAX_OWED_BYTES)
        return failure(error, ERROR_LIMIT,
                       "%zu bytes of answers can wait for one connection; ask for less at a time",
                       MAX_OWED_BYTES);
    LIST_FOREACH (each, &session->api->sessions, link)
        in_all += owed_to(each);
    return in_all < MAX_OWED_IN_ALL ||
           failure(error, ERROR_LIMIT,
                   "%zu bytes of answers can wait for all connections; ask for less at a time",
                   MAX_OWED_IN_ALL);
}
