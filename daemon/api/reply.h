/* The answer to one message. It goes when the last of its calls is done. */
#pragma once

#include "daemon/api/api.h"

struct reply;

/* It begins with one hold on it. */
struct reply *reply_open(struct session *session, bool is_batch);
void reply_hold(struct reply *reply);
/* The last release sends it, and frees it. */
void reply_release(struct reply *reply);
/* Its session is closing. */
void reply_abandon(struct reply *reply);

void reply_add_result(struct reply *reply, json_object *id, json_object *result);
void reply_add_error(struct reply *reply, json_object *id, const struct error *error);

/* Fails with ERROR_LIMIT while the session is owed too many bytes, made but not yet sent. */
bool reply_has_room(const struct session *session, struct error *error);
