/* Building JSON. Each put_ adds a member to an object, and the object owns it. */
#pragma once

#include <json.h>
#include <stdbool.h>
#include <stdint.h>

/* Prints 0.1 as 0.1. */
json_object *new_number(double value);
/* Seconds, exact to the nanosecond. */
json_object *new_seconds(int64_t ns);

/* Returns the value, which may be NULL for JSON's null. */
json_object *put(json_object *object, const char *key, json_object *value);
json_object *put_object(json_object *object, const char *key);
json_object *put_array(json_object *object, const char *key);
void put_bool(json_object *object, const char *key, bool value);
void put_integer(json_object *object, const char *key, int64_t value);
void put_number(json_object *object, const char *key, double value);
void put_seconds(json_object *object, const char *key, int64_t ns);
/* NULL gives null. */
void put_string(json_object *object, const char *key, const char *text);

/* Adds to an array. */
json_object *add_object(json_object *array);
void add_string(json_object *array, const char *text);

/* Owned by the value. */
const char *json_line(json_object *value);
const char *json_pretty(json_object *value);
