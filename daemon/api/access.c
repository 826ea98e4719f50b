/* Who may call what: roles, tokens and the control lock. Every call passes access_check(). */
#include <stdio.h>
#include <string.h>

#include "daemon/api/method.h"
#include "daemon/board/host_clock.h"
#include "lib/base/text.h"

/* A method that is not listed is for admin, and keeps to the lock. */
static const struct right rights[] = {
    {"auth", ROLE_NONE, true},
    {"rpc.discover", ROLE_OBSERVE, true},
    {"info", ROLE_OBSERVE, true},
    {"status", ROLE_OBSERVE, true},
    {"settings.get", ROLE_OBSERVE, true},
    {"shot.get", ROLE_OBSERVE, true},
    {"shot.wait", ROLE_OBSERVE, true},
    {"gpo.get", ROLE_OBSERVE, true},
    {"register.get", ROLE_OBSERVE, true},
    {"register.list", ROLE_OBSERVE, true},
    {"wave.get", ROLE_OBSERVE, true},
    {"events.subscribe", ROLE_OBSERVE, true},
    {"preset.list", ROLE_OBSERVE, true},
    {"shot.abort", ROLE_CONTROL, true},
    {"lock.acquire", ROLE_CONTROL, true},
    {"lock.release", ROLE_CONTROL, true},
    {"power.set", ROLE_CONTROL},
    {"mode.set", ROLE_CONTROL},
    {"settings.set", ROLE_CONTROL},
    {"preset.save", ROLE_CONTROL},
    {"preset.load", ROLE_CONTROL},
    {"preset.delete", ROLE_CONTROL},
    {"shot.start", ROLE_CONTROL},
    {"shot.finish", ROLE_CONTROL},
    {"counter.run", ROLE_CONTROL},
    {"counter.stop", ROLE_CONTROL},
    {"gpo.set", ROLE_CONTROL},
    {"gpo.trigger", ROLE_CONTROL},
    {"lut.set", ROLE_CONTROL},
    {"sim.step", ROLE_CONTROL, true},
    {"sim.trigger", ROLE_CONTROL, true},
};

struct right access_right(const char *method)
{
    for (size_t i = 0; i < COUNT_OF(rights); i++) {
        if (strcmp(rights[i].method, method) == 0)
            return rights[i];
    }
    return (struct right){method, ROLE_ADMIN};
}

static void publish_lock(struct api *api)
{
    json_object *members = json_object_new_object();

    put_string(members, "holder", api->lock.holder ? api->lock.name : NULL);
    events_publish(api, EVENT_LOCK, members);
}

void access_drop_lock(struct session *session)
{
    if (session->api->lock.holder != session)
        return;
    session->api->lock.holder = NULL;
    publish_lock(session->api);
}

int64_t api_expire_lock(struct api *api)
{
    if (api->lock.holder && control_now_ns(api->control) >= api->lock.until_ns)
        access_drop_lock(api->lock.holder);
    return api->lock.holder && api->lock.until_ns != NO_DEADLINE
               ? max64(api->lock.until_ns - control_now_ns(api->control), 0)
               : NO_DEADLINE;
}

static bool check_lock(const struct session *session, struct error *error)
{
    const struct lock *lock = &session->api->lock;

    return !lock->holder || lock->holder == session ||
           failure(error, ERROR_LOCKED,
                   "%s holds the control lock; shot.abort and switching off still work",
                   lock->name);
}

bool access_check_known(const struct session *session, struct right right, struct error *error)
{
    return session->role > ROLE_NONE || right.role == ROLE_NONE ||
           failure(error, ERROR_UNAUTHORIZED, "this connection needs a token; call auth first");
}

bool access_check(const struct call *call, struct right right, struct error *error)
{
    const struct session *session = call->session;
    bool switches_off = strcmp(right.method, "power.set") == 0 &&
                        strcmp(get_string(&call->params, "state", ""), "off") == 0;

    if (session->role < right.role)
        return failure(error, ERROR_FORBIDDEN, "%s needs the role %s, and this connection has %s",
                       right.method, role_names[right.role], role_names[session->role]);
    api_expire_lock(session->api);
    return right.past_lock || switches_off || call->dry_run || check_lock(session, error);
}

static void take_token(struct session *session, const struct token *token)
{
    session->role = token && token->role > session->peer.role ? token->role : session->peer.role;
    session->token = token ? *token : (struct token){0};
    if (session->role < ROLE_CONTROL)
        access_drop_lock(session);
    if (session->role == ROLE_NONE)
        session->subscribed = 0;
}

bool session_authenticate(struct session *session, const char *text, struct error *error)
{
    const struct token *token =
        tokens_try(&session->api->tokens, text, session->peer.origin, monotonic_ns(), error);

    if (token)
        take_token(session, token);
    return token != NULL;
}

bool api_read_tokens(struct api *api, const char *path, struct error *error)
{
    struct session *session;

    if (!tokens_read(&api->tokens, path, error))
        return false;
    LIST_FOREACH (session, &api->sessions, link) {
        if (session->token.role != ROLE_NONE)
            take_token(session, tokens_find(&api->tokens, session->token.digest));
    }
    return true;
}

enum role session_role(const struct session *session)
{
    return session->role;
}

static bool auth(struct call *call, struct error *error)
{
    if (!session_authenticate(call->session, get_string(&call->params, "token", ""), error))
        return false;
    put_string(call->result, "role", role_names[call->session->role]);
    return true;
}

json_object *access_describe_lock(struct api *api)
{
    api_expire_lock(api);
    if (!api->lock.holder)
        return NULL;

    json_object *out = json_object_new_object();
    put_string(out, "holder", api->lock.name);
    put(out, "ttl",
        api->lock.until_ns == NO_DEADLINE
            ? NULL
            : new_seconds(api->lock.until_ns - control_now_ns(api->control)));
    return out;
}

static bool lock_acquire(struct call *call, struct error *error)
{
    struct session *session = call->session;
    struct lock *lock = &session->api->lock;
    const char *name = get_string(&call->params, "name", session->token.name);
    bool forced = get_bool(&call->params, "force", false), renews = lock->holder == session;

    if (session->peer.passing)
        return failure(
            error, ERROR_UNSUPPORTED,
            "the lock needs a connection that lasts, and one over HTTP ends with its reply");
    if (forced && session->role < ROLE_ADMIN)
        return failure(error, ERROR_FORBIDDEN,
                       "force needs the role admin, and this connection has %s",
                       role_names[session->role]);
    if (!forced && !check_lock(session, error))
        return false;
    lock->holder = session;
    lock->until_ns = node_has(&call->params, "ttl")
                         ? control_now_ns(call->control) + get_ns(&call->params, "ttl", 0)
                         : NO_DEADLINE;
    if (!renews || node_has(&call->params, "name"))
        snprintf(lock->name, sizeof lock->name, "%.60s%s%s%s", name, *name ? " (" : "",
                 session->peer.name, *name ? ")" : "");
    text_make_plain(lock->name);
    if (!renews)
        publish_lock(session->api);
    put(call->result, "lock", access_describe_lock(session->api));
    return true;
}

static bool lock_release(struct call *call, struct error *error)
{
    if (!check_lock(call->session, error))
        return false;
    access_drop_lock(call->session);
    put(call->result, "lock", NULL);
    return true;
}

const struct schema lock_members[] = {
    {"holder", SCHEMA_STRING},
    {"ttl", SCHEMA_NUMBER, "The time that is left.", NULLABLE},
    {0},
};

const struct method access_methods[] = {
    {"auth", "Gives this connection the role of a token.",
     OBJECT_OF({"token", SCHEMA_STRING, REQUIRED}),
     OBJECT_OF({"role", SCHEMA_STRING, CHOICES("observe", "control", "admin")}), auth},
    {"lock.acquire", "Keeps other connections from changing the camera, or renews that.",
     OBJECT_OF({"name", SCHEMA_STRING,
                .summary = "For others to see. The token's or the user's if absent."},
               {"ttl", SCHEMA_DURATION,
                "It lapses after this; if absent, only with the connection.", RANGE(0.001, 604800)},
               {"force", SCHEMA_BOOL, .summary = "Take it from its holder. For admin."}),
     OBJECT_OF(LOCK_MEMBER), lock_acquire},
    {"lock.release", "Gives the lock up. Safe to repeat.", NO_PARAMS, OBJECT_OF(LOCK_MEMBER),
     lock_release},
    {0},
};
