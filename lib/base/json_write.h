/* The text of json_line(), straight into a buffer and with no printf: every reply takes this way.
 */
#pragma once

#include <json.h>

#include "lib/base/buffer.h"

void json_write(struct buffer *text, json_object *value);

/* Members of an object whose opening brace has been written. A key must need no escapes. */
void write_key(struct buffer *text, const char *key);
void write_integer(struct buffer *text, const char *key, int64_t value);
void write_string(struct buffer *text, const char *key, const char *string);
void write_plain(struct buffer *text, const char *key, const char *json);
void write_members(struct buffer *text, json_object *object);

/* Takes the text over. Such a value is small, and fit only to be sent. */
json_object *json_of_text(struct buffer *text);
/* Takes the value over, and keeps only its text. */
json_object *json_frozen(json_object *value);
