#include "lib/base/document.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

/* What is wrong with a text, and where. */
struct flaw {
    const char *at;
    char what[DOCUMENT_PATH_SIZE + 64];
};

static bool flawed(struct flaw *flaw, const char *at, const char *what)
{
    flaw->at = at;
    snprintf(flaw->what, sizeof flaw->what, "%s", what);
    return false;
}

static const char *skip_space(const char *at)
{
    return at + strspn(at, " \t\r\n");
}

/* From an opening quote to just past the closing one, or to the end of the line. */
static size_t string_length(const char *start)
{
    const char *at = start + 1;

    for (; *at && *at != '"' && *at != '\n'; at++) {
        if (*at == '\\' && at[1])
            at++;
    }
    return (size_t)(at - start) + (*at == '"');
}

/* Comments and no-break spaces. */
static size_t filler_length(const char *at)
{
    static const char no_break_space[] = "\u00A0";
    const char *end;

    if (strncmp(at, "//", 2) == 0)
        return strcspn(at, "\n");
    if (strncmp(at, "/*", 2) == 0 && (end = strstr(at + 2, "*/")))
        return (size_t)(end + 2 - at);
    return strncmp(at, no_break_space, strlen(no_break_space)) == 0 ? strlen(no_break_space) : 0;
}

/* Overwrites comments and trailing commas with spaces, so that every line keeps its number. */
static void make_strict(char *at)
{
    char *last = NULL;

    while (*at) {
        size_t filler = filler_length(at);

        for (size_t i = 0; i < filler; i++)
            at[i] = at[i] == '\n' ? '\n' : ' ';
        if (filler || strchr(" \t\n", *at)) {
            at += filler ? filler : 1;
            continue;
        }
        if ((*at == '}' || *at == ']') && last && *last == ',')
            *last = ' ';
        last = at;
        at += *at == '"' ? string_length(at) : 1;
    }
}

static bool check_string(const char *start, size_t length, struct flaw *flaw)
{
    if (length < 2 || start[length - 1] != '"')
        return flawed(flaw, start, "a string is not closed on its line");
    for (const char *at = start; at < start + length;) {
        size_t bytes = utf8_length(at);

        if (bytes == 0)
            return flawed(flaw, at, "a string is not UTF-8; save the text as UTF-8");
        if ((unsigned char)*at < ' ' || strncmp(at, "\\u0000", 6) == 0)
            return flawed(flaw, at, "a string holds a control character");
        at += *at == '\\' ? 2 : bytes;
    }
    return true;
}

static size_t literal_length(const char *at)
{
    static const char *const words[] = {"true", "false", "null"};

    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strncmp(at, words[i], strlen(words[i])) == 0)
            return strlen(words[i]);
    }

    static const char digits[] = "0123456789";
    const char *end = at + (*at == '-');
    size_t whole = strspn(end, digits);
    if (whole == 0 || (whole > 1 && *end == '0'))
        return 0;
    end += whole;
    if (*end == '.' && strspn(end + 1, digits))
        end += 1 + strspn(end + 1, digits);
    if (*end == 'e' || *end == 'E') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        end = strspn(exponent, digits) ? exponent + strspn(exponent, digits) : end;
    }
    return (size_t)(end - at);
}

/* Even in strict mode json-c takes NaN, single quotes and bad UTF-8, and cuts keys at \u0000. */
static bool check_tokens(const char *text, size_t length, size_t *keys, struct flaw *flaw)
{
    for (const char *at = skip_space(text); at < text + length; at = skip_space(at)) {
        size_t size = 1;

        if (*at == '"') {
            size = string_length(at);
            if (!check_string(at, size, flaw))
                return false;
        } else if (*at == ':') {
            ++*keys;
        } else if (!*at || (!strchr("{}[],", *at) && !(size = literal_length(at)))) {
            flawed(flaw, at, "");
            append(flaw->what, sizeof flaw->what, "unexpected text: %.*s",
                   (int)min64(20, (int64_t)strcspn(at, ",}] \n")), at);
            return false;
        }
        at += size;
    }
    return true;
}

static size_t count_keys(json_object *value)
{
    size_t keys = 0;

    if (json_object_is_type(value, json_type_object)) {
        for (struct lh_entry *entry = json_object_get_object(value)->head; entry;
             entry = entry->next)
            keys += 1 + count_keys(lh_entry_v(entry));
    } else if (json_object_is_type(value, json_type_array)) {
        for (size_t i = 0; i < json_object_array_length(value); i++)
            keys += count_keys(json_object_array_get_idx(value, i));
    }
    return keys;
}

/* A walk through text that json-c has accepted. */
struct walk {
    const char *at;
    int line;
    json_object *lines;
    struct flaw *repeat; /* the first repeated key */
};

static void pass(struct walk *walk, size_t bytes)
{
    for (walk->at += bytes; *walk->at && strchr(" \t\r\n,:", *walk->at); walk->at++)
        walk->line += *walk->at == '\n';
}

static void note_line(struct walk *walk, const char *path)
{
    if (json_object_object_get_ex(walk->lines, path, NULL) && !walk->repeat->at) {
        flawed(walk->repeat, walk->at, "");
        append(walk->repeat->what, sizeof walk->repeat->what, "%s is given twice", path);
    }
    json_object_object_add(walk->lines, path, json_object_new_int(walk->line));
}

static void walk_value(struct walk *walk, const char *path)
{
    char opening = *walk->at;

    if (opening != '{' && opening != '[') {
        pass(walk, opening == '"' ? string_length(walk->at) : literal_length(walk->at));
        return;
    }
    pass(walk, 1);
    for (size_t index = 0; *walk->at != '}' && *walk->at != ']'; index++) {
        char inner[DOCUMENT_PATH_SIZE] = "";
        size_t key_length = opening == '{' ? string_length(walk->at) : 0;

        if (key_length)
            append(inner, sizeof inner, "%s%s%.*s", path, *path ? "." : "", (int)key_length - 2,
                   walk->at + 1);
        else
            append(inner, sizeof inner, "%s[%zu]", path, index);
        note_line(walk, inner);
        pass(walk, key_length);
        walk_value(walk, inner);
    }
    pass(walk, 1);
}

static json_object *index_lines(const char *text, struct flaw *repeat)
{
    struct walk walk = {text, 1, json_object_new_object(), repeat};

    repeat->at = NULL;
    pass(&walk, 0);
    note_line(&walk, "");
    walk_value(&walk, "");
    return walk.lines;
}

static bool parse(const char *text, size_t length, json_object **value, struct flaw *flaw)
{
    size_t keys = 0;

    *value = NULL;
    if (!check_tokens(text, length, &keys, flaw))
        return false;

    json_tokener *tokener = json_tokener_new_ex(DOCUMENT_MAX_DEPTH);
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT);
    *value = json_tokener_parse_ex(tokener, text, (int)length + 1);
    enum json_tokener_error cause = json_tokener_get_error(tokener);
    size_t end = json_tokener_get_parse_end(tokener);
    json_tokener_free(tokener);
    if (cause != json_tokener_success)
        return flawed(flaw, text + (end < length ? end : length), json_tokener_error_desc(cause));
    if (keys == count_keys(*value))
        return true;

    /* json-c kept only the last of two equal keys. */
    json_object_put(index_lines(text, flaw));
    json_object_put(*value);
    *value = NULL;
    return flaw->at ? false : flawed(flaw, text, "a key is given twice, in different spellings");
}

bool message_parse(const char *text, size_t length, json_object **value, struct error *error)
{
    struct flaw flaw;

    return parse(text, length, value, &flaw) ||
           failure(error, ERROR_PARSE, "not valid JSON at byte %td: %s", flaw.at - text, flaw.what);
}

struct document *document_parse(const char *file, const char *text, struct error *error)
{
    struct document *document = NULL;
    char *strict = must_format("%s", text);
    json_object *root;
    struct flaw flaw;

    make_strict(strict);
    if (parse(strict, strlen(strict), &root, &flaw)) {
        document = must_alloc(1, sizeof *document);
        *document = (struct document){must_format("%s", file), root, index_lines(strict, &flaw)};
    } else {
        int line = 1;

        for (const char *at = strict; at < flaw.at; at++)
            line += *at == '\n';
        error_set(error, ERROR_PARSE, "%s:%d: %s", file, line, flaw.what);
    }
    free(strict);
    return document;
}

struct document *document_read(const char *file, struct error *error)
{
    char *text = text_read(file, error);
    struct document *document = text ? document_parse(file, text, error) : NULL;

    free(text);
    return document;
}

void document_free(struct document *document)
{
    if (!document)
        return;
    json_object_put(document->root);
    json_object_put(document->lines);
    free(document->file);
    free(document);
}

int document_line(const struct document *document, const char *path)
{
    char holder[DOCUMENT_PATH_SIZE];
    json_object *line;

    snprintf(holder, sizeof holder, "%s", path);
    for (size_t end = strlen(holder); !json_object_object_get_ex(document->lines, holder, &line);) {
        while (end > 0 && holder[end] != '.' && holder[end] != '[')
            end--;
        holder[end] = '\0';
    }
    return json_object_get_int(line);
}
