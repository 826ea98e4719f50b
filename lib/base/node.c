#include "lib/base/node.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/units.h"

struct node node_of_document(const struct document *document)
{
    return (struct node){document->root, document, ""};
}

struct node node_of_request(json_object *parameters)
{
    return (struct node){parameters, NULL, ""};
}

struct node node_get(const struct node *object, const char *key)
{
    struct node node = *object;
    size_t length = strlen(node.path);

    /* Every read of a request comes through here, so the path is made without printf. */
    if (length > 0 && length < sizeof node.path - 1)
        node.path[length++] = '.';
    *(char *)mempcpy(node.path + length, key, strnlen(key, sizeof node.path - 1 - length)) = '\0';
    node.json = json_object_object_get(object->json, key);
    return node;
}

struct node node_at(const struct node *array, size_t index)
{
    struct node node = *array;

    node.json =
        node_is(array, json_type_array) ? json_object_array_get_idx(array->json, index) : NULL;
    append(node.path, sizeof node.path, "[%zu]", index);
    return node;
}

bool node_is(const struct node *node, json_type type)
{
    return json_object_is_type(node->json, type);
}

size_t node_count(const struct node *node)
{
    if (node_is(node, json_type_array))
        return json_object_array_length(node->json);
    return node_is(node, json_type_object) ? (size_t)json_object_object_length(node->json) : 0;
}

static struct member member_at(const struct node *object, const struct lh_entry *entry)
{
    if (!entry)
        return (struct member){0};
    return (struct member){entry->k, node_get(object, entry->k), entry->next};
}

struct member node_first(const struct node *object)
{
    const struct lh_table *table = json_object_get_object(object->json);

    return member_at(object, table ? table->head : NULL);
}

struct member node_next(const struct node *object, const struct member *member)
{
    return member_at(object, member->next);
}

static double number_of(json_object *json)
{
    double value;

    if (json_object_is_type(json, json_type_string)) {
        const char *text = json_object_get_string(json);

        if (parse_hex(text, &value) || parse_duration(text, &value) ||
            parse_frequency(text, &value))
            return value;
    }
    return json_object_get_double(json);
}

double node_number(const struct node *node)
{
    return number_of(node->json);
}

bool get_bool(const struct node *object, const char *key, bool absent)
{
    json_object *json = json_object_object_get(object->json, key);

    return json ? json_object_get_boolean(json) : absent;
}

int64_t get_integer(const struct node *object, const char *key, int64_t absent)
{
    json_object *json = json_object_object_get(object->json, key);

    if (json_object_is_type(json, json_type_int))
        return json_object_get_int64(json);
    return json ? (int64_t)(number_of(json) + 0.5) : absent;
}

int64_t get_ns(const struct node *object, const char *key, int64_t absent)
{
    json_object *json = json_object_object_get(object->json, key);

    return json ? seconds_to_ns(number_of(json)) : absent;
}

const char *get_string(const struct node *object, const char *key, const char *absent)
{
    json_object *json = json_object_object_get(object->json, key);

    return json_object_is_type(json, json_type_string) ? json_object_get_string(json) : absent;
}

bool node_has(const struct node *object, const char *key)
{
    return json_object_object_get(object->json, key) != NULL;
}

static void add_place(const struct document *document, const char *path, struct error *error)
{
    if (document)
        error_prefix(error, "%s:%d: ", document->file, document_line(document, path));
}

void node_error(const struct node *node, struct error *error, const char *format, ...)
{
    char text[sizeof error->message];
    const char *whole = node->document ? "the file" : "params";
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    error_set_parameter(error, node->path[0] ? node->path : whole, "%s", text);
    add_place(node->document, node->path, error);
}

void node_locate(const struct node *object, struct error *error)
{
    struct node node = node_get(object, error->parameter);

    if (error->parameter[0] && object->path[0])
        error_prefix(error, "%s.", object->path);
    add_place(node.document, node.path, error);
}
