/* JSON text to json-c values, refusing what json-c lets through and keeping line numbers. */
#pragma once

#include <json.h>

#include "lib/base/error.h"

#define DOCUMENT_MAX_DEPTH 32
#define DOCUMENT_PATH_SIZE 128

struct document {
    char *file;
    json_object *root;
    json_object *lines; /* path of each value -> its line */
};

/* A file: comments and trailing commas are allowed. */
struct document *document_read(const char *file, struct error *error);
struct document *document_parse(const char *file, const char *text, struct error *error);
void document_free(struct document *document);

/* The line of a path such as "fields.full.regions[1]", or of the nearest thing that holds it. */
int document_line(const struct document *document, const char *path);

/* Strict JSON. The text must end in a zero byte at `length`. */
bool message_parse(const char *text, size_t length, json_object **value, struct error *error);
