/* Requests, batches, and replies that wait for a field or for the end of a shot. */
#include <stdlib.h>
#include <string.h>

#include "daemon/api/method.h"
#include "daemon/api/reply.h"

enum { MAX_BATCH = 256, MAX_WAITING = 256 };

const struct method *const method_groups[] = {discover_methods,
                                              access_methods,
                                              status_methods,
                                              camera_methods,
                                              preset_methods,
                                              loading_methods,
                                              shot_methods,
                                              gpo_methods,
                                              register_methods,
                                              wave_methods,
                                              event_methods,
                                              sim_methods,
                                              NULL};

void session_refuse(struct session *session, const struct error *error)
{
    struct reply *reply = reply_open(session, false);

    reply_add_error(reply, NULL, error);
    reply_release(reply);
}

/* A notification has no reply. */
static void answer(struct call *call, const struct error *error)
{
    struct shot_record *record = shot_log_find(&call->control->shots, call->wait_for_shot);
    struct error full;

    if (!error && record && !reply_has_room(call->session, &full)) {
        error_prefix(&full, "the call was carried out, but the shot's record is left out: ");
        error = &full;
    }
    if (call->reply && error) {
        reply_add_error(call->reply, call->id, error);
    } else if (call->reply) {
        if (record)
            put_shot_record(call->result, control_plan(call->control)->chip, record, LOGGED_FRAMES);
        reply_add_result(call->reply, call->id, call->result);
    }
    json_object_put(call->result);
    json_object_put(call->id);
    plan_free(call->copy);
}

static void start_waiting(struct api *api, struct call *call)
{
    TAILQ_INSERT_TAIL(&api->waiting, call, link);
    call->session->waiting++;
    call->session->owed_bytes += strlen(json_line(call->id));
    reply_hold(call->reply);
    api_watch_fields(api);
}

static void stop_waiting(struct api *api, struct call *call, const struct error *error)
{
    struct reply *reply = call->reply;

    TAILQ_REMOVE(&api->waiting, call, link);
    call->session->waiting--;
    call->session->owed_bytes -= strlen(json_line(call->id));
    answer(call, error);
    free(call);
    reply_release(reply);
}

void api_watch_fields(struct api *api)
{
    int64_t first = events_wanted(api, EVENT_FIELD) ? 0 : NEVER;
    struct call *call;

    TAILQ_FOREACH (call, &api->waiting, link) {
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it cannot follow TAILQ_REMOVE */
        if (!call->wait_for_shot)
            first = min64(first, call->wait_for_field);
    }
    control_tell_fields_from(api->control, first);
}

static bool must_wait(const struct call *call)
{
    const struct shot_record *record = shot_log_find(&call->control->shots, call->wait_for_shot);

    if (call->control->setup.manual || call->dry_run || !call->reply)
        return false;
    return record ? !record->ended : call->wait_for_field != NOT_GIVEN;
}

void api_release_field_waits(struct api *api, const struct error *fault)
{
    struct error lapsed;

    error_set(&lapsed, ERROR_STATE, "the power went before its field came");
    for (struct call *call = TAILQ_FIRST(&api->waiting), *next; call; call = next) {
        next = TAILQ_NEXT(call, link);
        if (call->wait_for_shot)
            continue;
        put(call->result, "field", NULL);
        stop_waiting(api, call, fault ? fault : call->lapses ? &lapsed : NULL);
    }
    api_watch_fields(api);
}

void api_watch_changes(struct api *api, void (*on_change)(void *context), void *context)
{
    api->on_change = on_change;
    api->context = context;
}

static void tell_change(const struct api *api)
{
    if (api->on_change)
        api->on_change(api->context);
}

static void on_news(void *context, const struct news *news)
{
    struct api *api = context;
    const struct note *note = news->note;
    bool any = false;

    events_publish_news(api, news);
    if (note->kind != NOTE_FIELD && note->kind != NOTE_FRAME)
        tell_change(api);
    if (note->kind == NOTE_FAULT) {
        struct error fault;

        error_set(&fault, ERROR_FAULT, "%s", api->control->runner->fault.message);
        api_release_field_waits(api, &fault);
    }
    for (struct call *call = TAILQ_FIRST(&api->waiting), *next; call; call = next) {
        next = TAILQ_NEXT(call, link);
        if (call->wait_for_shot ? !must_wait(call) : note->field >= call->wait_for_field) {
            stop_waiting(api, call, NULL);
            any = true;
        }
    }
    if (any)
        api_watch_fields(api);
}

const struct method *find_method(const char *name, struct error *error)
{
    const char *names[64] = {NULL};
    size_t count = 0;

    for (const struct method *const *group = method_groups; *group; group++) {
        for (const struct method *method = *group; method->name; method++) {
            if (strcmp(method->name, name) == 0)
                return method;
            names[count++] = method->name;
        }
    }
    error_set(error, ERROR_METHOD, "there is no method \"%.60s\"; %s", name,
              names_hint(names_of_list(names), name).text);
    return NULL;
}

static bool has_room(const struct session *session, struct error *error)
{
    if (session->waiting >= MAX_WAITING)
        return failure(error, ERROR_LIMIT, "%d calls of this connection are waiting already",
                       MAX_WAITING);
    return reply_has_room(session, error);
}

static bool run(struct call *call, const char *name, json_object *params, struct error *error)
{
    struct right right = access_right(name);
    const struct method *method =
        access_check_known(call->session, right, error) ? find_method(name, error) : NULL;
    bool positional = json_object_is_type(params, json_type_array);

    if (!method)
        return false;
    if (positional && json_object_array_length(params) > 0)
        return bad_parameter(error, "params", "must be an object: parameters go by name");
    /* These two end the waiting, and must always get through. */
    if (strcmp(name, "shot.abort") != 0 && strcmp(name, "power.set") != 0 &&
        !has_room(call->session, error))
        return false;

    call->params = node_of_request(params && !positional ? params : call->session->api->no_params);
    call->result = method->makes_result ? NULL : json_object_new_object();
    call->dry_run = get_bool(&call->params, "dry_run", false);

    bool ok = access_check(call, right, error) &&
              schema_check(method->params, &call->params, error) && method->run(call, error);
    if (right.role >= ROLE_CONTROL)
        tell_change(call->session->api);
    call->params.json = NULL;
    return ok;
}

static bool is_id(json_object *id)
{
    return !id || json_object_is_type(id, json_type_string) ||
           json_object_is_type(id, json_type_int) || json_object_is_type(id, json_type_double);
}

struct envelope {
    json_object *version, *id, *method, *params;
    bool has_id;
};

static struct envelope envelope_of(json_object *request)
{
    const struct lh_table *members = json_object_get_object(request);
    struct envelope envelope = {0};

    for (const struct lh_entry *entry = members ? members->head : NULL; entry;
         entry = entry->next) {
        if (strcmp(entry->k, "jsonrpc") == 0) {
            envelope.version = lh_entry_v(entry);
        } else if (strcmp(entry->k, "id") == 0) {
            envelope.id = lh_entry_v(entry);
            envelope.has_id = true;
        } else if (strcmp(entry->k, "method") == 0) {
            envelope.method = lh_entry_v(entry);
        } else if (strcmp(entry->k, "params") == 0) {
            envelope.params = lh_entry_v(entry);
        }
    }
    return envelope;
}

static bool check_envelope(const struct envelope *request, struct error *error)
{
    if (!json_object_is_type(request->version, json_type_string) ||
        strcmp(json_object_get_string(request->version), "2.0") != 0 ||
        !json_object_is_type(request->method, json_type_string))
        return failure(error, ERROR_REQUEST,
                       "a request is an object such as "
                       "{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \"status\"}");
    if (!is_id(request->id))
        return failure(error, ERROR_REQUEST, "id must be a number, a string or null");
    if (request->params && !json_object_is_type(request->params, json_type_object) &&
        !json_object_is_type(request->params, json_type_array))
        return failure(error, ERROR_REQUEST, "params must be an object");
    return true;
}

static void handle_request(struct session *session, struct reply *reply, json_object *json)
{
    struct api *api = session->api;
    struct envelope request = envelope_of(json);
    struct error error;

    if (!check_envelope(&request, &error)) {
        reply_add_error(reply, is_id(request.id) ? request.id : NULL, &error);
        return;
    }

    struct call call = {.session = session,
                        .control = api->control,
                        .wait_for_field = NOT_GIVEN,
                        .reply = request.has_id ? reply : NULL,
                        .id = json_object_get(request.id)};

    /* Before, so that the call sees all that has happened; after, for what it made happen. */
    control_deliver_news(api->control);
    bool ok = run(&call, json_object_get_string(request.method), request.params, &error);
    if (call.wait_for_shot)
        control_deliver_news(api->control);

    if (ok && must_wait(&call))
        start_waiting(api, memcpy(must_alloc(1, sizeof call), &call, sizeof call));
    else
        answer(&call, ok ? NULL : &error);
}

static void end_batch(struct batch *batch)
{
    reply_release(batch->reply);
    json_object_put(batch->requests);
    *batch = (struct batch){0};
}

bool session_continue(struct session *session)
{
    struct batch *batch = &session->batch;

    if (!batch->requests)
        return false;
    handle_request(session, batch->reply, json_object_array_get_idx(batch->requests, batch->done));
    if (++batch->done == json_object_array_length(batch->requests))
        end_batch(batch);
    return true;
}

void session_begin(struct session *session, const char *text, size_t length)
{
    json_object *message;
    struct error error;

    if (!message_parse(text, length, &message, &error)) {
        session_refuse(session, &error);
        return;
    }

    bool is_batch = json_object_is_type(message, json_type_array);
    size_t count = is_batch ? json_object_array_length(message) : 1;
    if (count == 0 || count > MAX_BATCH) {
        error_set(&error, count ? ERROR_LIMIT : ERROR_REQUEST,
                  "a batch must have 1 to %d requests, not %zu", MAX_BATCH, count);
        session_refuse(session, &error);
    } else if (is_batch) {
        session->batch = (struct batch){json_object_get(message), reply_open(session, true)};
    } else {
        struct reply *reply = reply_open(session, false);

        handle_request(session, reply, message);
        reply_release(reply);
    }
    json_object_put(message);
}

void session_handle(struct session *session, const char *text, size_t length)
{
    session_begin(session, text, length);
    while (session_continue(session))
        ;
}

struct session *session_open(struct api *api, const struct transport *transport,
                             const struct peer *peer)
{
    struct session *session = must_alloc(1, sizeof *session);

    session->api = api;
    session->transport = *transport;
    session->peer = *peer;
    session->role = peer->role;
    LIST_INSERT_HEAD(&api->sessions, session, link);
    return session;
}

void session_close(struct session *session)
{
    static const struct error unheard;
    struct api *api = session->api;

    if (session->batch.requests) {
        reply_abandon(session->batch.reply);
        end_batch(&session->batch);
    }
    for (struct call *call = TAILQ_FIRST(&api->waiting), *next; call; call = next) {
        next = TAILQ_NEXT(call, link);
        if (call->session == session) {
            reply_abandon(call->reply);
            stop_waiting(api, call, &unheard);
        }
    }
    LIST_REMOVE(session, link);
    access_drop_lock(session);
    free(session);
    api_watch_fields(api);
}

void session_end_input(struct session *session)
{
    access_drop_lock(session);
}

bool session_has_waiting_calls(const struct session *session)
{
    return session->waiting > 0;
}

bool session_expects_more(const struct session *session)
{
    return session->waiting || session->subscribed;
}

struct api *api_open(struct control *control)
{
    struct api *api = must_alloc_sparse(sizeof *api);

    api->control = control;
    api->no_params = json_object_new_object();
    LIST_INIT(&api->sessions);
    TAILQ_INIT(&api->waiting);
    control->on_news = on_news;
    control->context = api;
    return api;
}

void api_close(struct api *api)
{
    if (!api)
        return;
    api->control->on_news = NULL;
    json_object_put(api->no_params);
    free(api);
}
