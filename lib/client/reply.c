#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/client/internal.h"

struct ccdtg_reply {
    json_object *value;
};

int reply_give(struct ccdtg *camera, json_object *value, struct ccdtg_reply **reply)
{
    if (!reply)
        return 0;
    if (!(*reply = malloc(sizeof **reply)))
        return client_fail(camera, ENOMEM, "out of memory");
    (*reply)->value = json_object_get(value);
    return 0;
}

void ccdtg_reply_free(struct ccdtg_reply *reply)
{
    if (reply)
        json_object_put(reply->value);
    free(reply);
}

const char *ccdtg_reply_json(const struct ccdtg_reply *reply)
{
    return json_object_to_json_string_ext(reply->value, JSON_C_TO_STRING_NOSLASHESCAPE);
}

static json_object *part_of(json_object *whole, const char *name)
{
    char *end;

    if (!json_object_is_type(whole, json_type_array))
        return json_object_object_get(whole, name);

    size_t index = strtoul(name, &end, 10);
    return end == name || *end ? NULL : json_object_array_get_idx(whole, index);
}

static int find(const struct ccdtg_reply *reply, const char *path, json_type type,
                json_object **part)
{
    char name[128];

    for (*part = reply->value; *path && *part;) {
        size_t length = strcspn(path, ".");

        if (length >= sizeof name)
            return -ENOENT;
        memcpy(name, path, length);
        name[length] = '\0';
        *part = part_of(*part, name);
        path += length + (path[length] == '.');
    }
    if (!*part)
        return -ENOENT;
    return json_object_is_type(*part, type) ||
                   (type == json_type_double && json_object_is_type(*part, json_type_int))
               ? 0
               : -EINVAL;
}

#define DEFINE_GETTER(name, c_type, its_json_type, get) \
    int name(const struct ccdtg_reply *reply, const char *path, __typeof__(c_type) *value) \
    { \
        json_object *part; \
        int status = find(reply, path, its_json_type, &part); \
\
        if (status == 0) \
            *value = get(part); \
        return status; \
    }

DEFINE_GETTER(ccdtg_reply_number, double, json_type_double, json_object_get_double)
DEFINE_GETTER(ccdtg_reply_integer, int64_t, json_type_int, json_object_get_int64)
DEFINE_GETTER(ccdtg_reply_bool, bool, json_type_boolean, json_object_get_boolean)
DEFINE_GETTER(ccdtg_reply_string, const char *, json_type_string, json_object_get_string)
DEFINE_GETTER(ccdtg_reply_length, size_t, json_type_array, json_object_array_length)
