#include "lib/base/json_out.h"

#include "lib/base/units.h"

json_object *new_number(double value)
{
    return json_object_new_double_s(value, number_label(value).text);
}

json_object *new_seconds(int64_t ns)
{
    return json_object_new_double_s((double)ns / 1e9, seconds_label(ns).text);
}

json_object *put(json_object *object, const char *key, json_object *value)
{
    json_object_object_add(object, key, value);
    return value;
}

json_object *put_object(json_object *object, const char *key)
{
    return put(object, key, json_object_new_object());
}

json_object *put_array(json_object *object, const char *key)
{
    return put(object, key, json_object_new_array());
}

void put_bool(json_object *object, const char *key, bool value)
{
    put(object, key, json_object_new_boolean(value));
}

void put_integer(json_object *object, const char *key, int64_t value)
{
    put(object, key, json_object_new_int64(value));
}

void put_number(json_object *object, const char *key, double value)
{
    put(object, key, new_number(value));
}

void put_seconds(json_object *object, const char *key, int64_t ns)
{
    put(object, key, new_seconds(ns));
}

void put_string(json_object *object, const char *key, const char *text)
{
    put(object, key, text ? json_object_new_string(text) : NULL);
}

json_object *add_object(json_object *array)
{
    json_object *object = json_object_new_object();

    json_object_array_add(array, object);
    return object;
}

void add_string(json_object *array, const char *text)
{
    json_object_array_add(array, json_object_new_string(text));
}

const char *json_line(json_object *value)
{
    return json_object_to_json_string_ext(value, JSON_C_TO_STRING_NOSLASHESCAPE);
}

const char *json_pretty(json_object *value)
{
    return json_object_to_json_string_ext(
        value, JSON_C_TO_STRING_NOSLASHESCAPE | JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED);
}
