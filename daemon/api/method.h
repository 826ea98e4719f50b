/* What the files of api/ share. One table per method gives its checks, and its documentation. */
#pragma once

#include <sys/queue.h>

#include "daemon/api/api.h"
#include "lib/base/json_out.h"

struct rehearsal;
struct reply;

struct api {
    struct control *control;
    LIST_HEAD(, session) sessions;
    TAILQ_HEAD(, call) waiting;
    void (*on_change)(void *context);
    void *context;
    json_object *no_params;
    struct tokens tokens;
    struct lock {
        struct session *holder; /* or NULL */
        char name[160];
        int64_t until_ns;
    } lock;
};

struct session {
    LIST_ENTRY(session) link;
    struct api *api;
    struct transport transport;
    struct peer peer;
    struct token token; /* with no role, if it has given none */
    enum role role;
    unsigned subscribed; /* bit n: enum event_type n */
    int64_t seq, lost;
    size_t waiting;
    size_t owed_bytes; /* of replies that are not yet whole */
    struct batch {
        json_object *requests; /* or NULL */
        struct reply *reply;
        size_t done;
    } batch;
};

struct call {
    struct session *session;
    struct control *control;
    struct node params;
    bool dry_run;
    json_object *result;
    struct plan *copy;                 /* of a dry run */
    const struct rehearsal *rehearsal; /* if that copy is played, by wave.get */

    /* A handler sets one of these to hold the reply back until it is true. */
    int64_t wait_for_field;
    int64_t wait_for_shot;
    bool lapses; /* if the power goes first, it never happens; other changes are stored */

    TAILQ_ENTRY(call) link;
    struct reply *reply;
    json_object *id;
};

struct method {
    const char *name;
    const char *summary;
    const struct schema *params;
    const struct schema *result;
    bool (*run)(struct call *call, struct error *error);
    bool makes_result; /* itself, rather than filling an empty object */
};

/* Each ends with {0}. */
extern const struct method status_methods[], camera_methods[], shot_methods[], gpo_methods[],
    register_methods[], wave_methods[], event_methods[], sim_methods[], discover_methods[],
    loading_methods[], access_methods[], preset_methods[];
extern const struct method *const method_groups[];

#define OBJECT_OF(...) (&(const struct schema){NULL, SCHEMA_OBJECT, MEMBERS(__VA_ARGS__)})
#define NO_PARAMS (&(const struct schema){.type = SCHEMA_OBJECT})
#define ANY_OBJECT ITEM(.type = SCHEMA_ANY)

extern const struct schema write_schema;
extern const char *const event_names[];

#define FIELD_MEMBER(summary) \
    { \
        "field", SCHEMA_INTEGER, summary, NULLABLE \
    }
#define WRITES_MEMBERS \
    {"writes", SCHEMA_ARRAY, "Of a dry run.", .item = &write_schema}, \
    { \
        "truncated", SCHEMA_BOOL, \
            .summary = "More writes would follow those listed, or a limit has left frames out." \
    }

/* access.c */
extern const struct schema lock_members[];
#define LOCK_MEMBER \
    { \
        "lock", SCHEMA_OBJECT, "`holder` and `ttl`; null if no one holds it.", NULLABLE, \
            .members = lock_members \
    }
struct right {
    const char *method;
    enum role role;
    bool past_lock;
};
struct right access_right(const char *method);
/* Before anything else: a stranger learns nothing, not even which methods there are. */
bool access_check_known(const struct session *session, struct right right, struct error *error);
bool access_check(const struct call *call, struct right right, struct error *error);
json_object *access_describe_lock(struct api *api);
void access_drop_lock(struct session *session);

/* api.c */
void api_tell_change(const struct api *api);

/* camera.c. `what` is the subject of a refusal: "a preset". */
bool apply_settings(struct call *call, const struct settings *settings, const char *what,
                    struct error *error);
extern const struct schema settings_change_result;

/* change.c: a handler changes the plan between these two. In a dry run it is a copy. */
struct plan *change_begin(struct call *call);
void change_end(struct call *call);
/* After those: answers with the field, once that has begun; or with the writes until then. */
void change_holds_from(struct call *call, int64_t field);
/* The writes of the copy until that field has begun; for NEVER, until its shot has ended. */
void put_dry_writes(struct call *call, int64_t field);

/* events.c */
enum event_type {
    EVENT_STATE,
    EVENT_SETTINGS,
    EVENT_SHOT_ARMED,
    EVENT_SHOT_FRAME,
    EVENT_SHOT_ENDED,
    EVENT_FAULT,
    EVENT_GAP,
    EVENT_LOCK,
    EVENT_FIELD,
};

bool events_wanted(const struct api *api, enum event_type type);
/* Takes the object over. */
void events_publish(struct api *api, enum event_type type, json_object *members);
void events_publish_state(struct api *api);
void events_publish_news(struct api *api, const struct news *news);

/* rpc.c */
const struct method *find_method(const char *name, struct error *error);
void rpc_handle(struct session *session, struct reply *reply, json_object *json);

/* waiting.c */
/* Answers the call now, or keeps a copy until what it waits for has come. */
void call_conclude(struct call *given, const struct error *error);
void api_end_waits(struct api *api, const struct note *note);
void session_drop_waits(const struct session *session);
/* Answers the calls that wait for a field, since none will come. `fault` may be NULL. */
void api_release_field_waits(struct api *api, const struct error *fault);
void api_watch_fields(struct api *api);
