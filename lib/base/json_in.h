/*
 * Strict JSON to json-c values, in one pass. json-c's own reader takes NaN, single quotes, bad
 * UTF-8 and a key given twice, cuts keys at \u0000, and sets no bound on memory.
 */
#pragma once

#include <json.h>

#include "lib/base/error.h"

#define JSON_PATH_SIZE 128

/* An empty object takes 2 bytes of text and 800 of memory. */
enum { JSON_MAX_DEPTH = 32, JSON_MAX_VALUES = 100000, JSON_MAX_OBJECTS = 10000 };

/* What is wrong with a text, and where. */
struct json_flaw {
    enum error_kind kind;
    const char *at;
    int line;
    char what[JSON_PATH_SIZE + 64];
};

/*
 * The text must end in a zero byte at `length`. Unless it is NULL, the object `lines` gets the line
 * of each value, under a path such as "fields.full.regions[1]".
 */
bool json_read(const char *text, size_t length, json_object **value, json_object *lines,
               struct json_flaw *flaw);
