/*
 * A JSON value that knows where it stands, in a file or in a request, so that an error can say so.
 * The getters are for values that schema_check() has passed.
 */
#pragma once

#include "lib/base/document.h"

struct node {
    json_object *json;               /* NULL if absent or null */
    const struct document *document; /* NULL in a request */
    char path[JSON_PATH_SIZE];
};

struct node node_of_document(const struct document *document);
struct node node_of_request(json_object *parameters);
struct node node_get(const struct node *object, const char *key);
struct node node_at(const struct node *array, size_t index);

/* The items of an array or the members of an object; 0 for anything else. */
size_t node_count(const struct node *node);
bool node_is(const struct node *node, json_type type);

/* The members of an object, in the order written. */
struct member {
    const char *key;
    struct node node;
    struct lh_entry *next;
};

struct member node_first(const struct node *object);
struct member node_next(const struct node *object, const struct member *member);

#define node_foreach(item, object) \
    for (struct member item = node_first(object); (item).key; (item) = node_next(object, &(item)))

/* A number, or a string with a unit or in hexadecimal, in seconds or hertz. */
double node_number(const struct node *node);

/* Members of an object, with the value to take where the key is absent. */
bool get_bool(const struct node *object, const char *key, bool absent);
int64_t get_integer(const struct node *object, const char *key, int64_t absent);
int64_t get_ns(const struct node *object, const char *key, int64_t absent);
const char *get_string(const struct node *object, const char *key, const char *absent);
bool node_has(const struct node *object, const char *key);

/* "icx204.json:31: sequences.read.hblk " and then the text. */
void node_error(const struct node *node, struct error *error, const char *format, ...)
    PRINTF_LIKE(3);
#define bad_node(...) (node_error(__VA_ARGS__), false)

/* Gives an error of bad_parameter() the file and line of that key of the object. */
void node_locate(const struct node *object, struct error *error);
