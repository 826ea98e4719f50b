#include "daemon/control/presets.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/saved.h"
#include "daemon/control/store.h"
#include "daemon/log/log.h"
#include "lib/base/json_out.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"
#define ENDING ".json"

enum { LONGEST_NAME = 32, MOST_PRESETS = 1000 };

const struct schema startup_schema = {"startup", SCHEMA_OBJECT,
                                      "The preset that ccdtgd starts with.",
                                      MEMBERS(FORMAT_MEMBERS, {"preset", SCHEMA_STRING, REQUIRED})};

static bool is_name(const char *name, size_t length)
{
    return length > 0 && length <= LONGEST_NAME && strspn(name, NAME_LETTERS) == length;
}

/* Free it. */
static char *path_of(const char *state_dir, const char *name, struct error *error)
{
    if (!state_dir)
        error_set(error, ERROR_UNSUPPORTED,
                  "presets need a daemon that was started with --state-dir");
    else if (!is_name(name, strlen(name)))
        error_set_parameter(error, "name",
                            "must be 1 to %d letters, digits, _ and -, not \"%.40s\"", LONGEST_NAME,
                            name);
    else
        return must_format("%s/presets/%s" ENDING, state_dir, name);
    return NULL;
}

static char *existing_path(const char *state_dir, const char *name, struct error *error)
{
    char *path = path_of(state_dir, name, error);

    if (!path || store_exists(path))
        return path;
    error_set(error, ERROR_NOT_FOUND, "there is no preset \"%s\"; preset.list names them", name);
    append(error->parameter, sizeof error->parameter, "name");
    free(path);
    return NULL;
}

static bool make_way(const char *state_dir, const char *path, struct error *error)
{
    struct error cause;

    if (store_exists(path)) {
        struct document *old = schema_read(&saved_schema, path, &cause);
        bool whole = old != NULL;

        document_free(old);
        return whole || store_set_aside(path, &cause, error);
    }

    json_object *names = preset_names(state_dir);
    char *folder = must_format("%s/presets", state_dir);
    bool ok = (json_object_array_length(names) < MOST_PRESETS ||
               failure(error, ERROR_LIMIT, "there are %d presets already", MOST_PRESETS)) &&
              store_make_folder(folder, error);
    json_object_put(names);
    free(folder);
    return ok;
}

bool preset_save(const char *state_dir, const char *name, const struct plan *plan,
                 struct error *error)
{
    char *path = path_of(state_dir, name, error);
    bool ok = path && make_way(state_dir, path, error) &&
              saved_write(path, plan->chip, &plan->settings, true, error);

    free(path);
    return ok;
}

bool preset_read(const char *state_dir, const char *name, const struct chip *chip,
                 struct settings *settings, struct error *error)
{
    char *path = existing_path(state_dir, name, error);
    bool ok = path && saved_read(path, chip, settings, error);

    if (path && !ok && error->kind == ERROR_PARSE)
        error->kind = ERROR_IO;
    free(path);
    return ok;
}

bool preset_delete(const char *state_dir, const char *name, struct error *error)
{
    char *path = existing_path(state_dir, name, error);
    bool ok = path &&
              (strcmp(preset_startup(state_dir).text, name) != 0 ||
               preset_set_startup(state_dir, NULL, error)) &&
              store_remove(path, error);

    free(path);
    return ok;
}

json_object *preset_names(const char *state_dir)
{
    json_object *names = json_object_new_array();
    char *folder = must_format("%s/presets", state_dir ? state_dir : "");
    struct dirent **entries = NULL;
    int count = state_dir ? scandir(folder, &entries, NULL, alphasort) : 0;

    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        size_t length = strcspn(name, ".");

        if (is_name(name, length) && strcmp(name + length, ENDING) == 0)
            json_object_array_add(names, json_object_new_string_len(name, (int)length));
        free(entries[i]);
    }
    free((void *)entries);
    free(folder);
    return names;
}

struct label preset_startup(const char *state_dir)
{
    char *path = must_format("%s/startup" ENDING, state_dir ? state_dir : "");
    bool exists = state_dir && store_exists(path);
    struct error cause, error;
    struct document *document = exists ? schema_read(&startup_schema, path, &cause) : NULL;
    struct label name = {""};

    if (document) {
        struct node root = node_of_document(document);

        append(name.text, sizeof name.text, "%s", get_string(&root, "preset", ""));
    } else if (exists && !store_set_aside(path, &cause, &error)) {
        log_line(LOG_WARNING, "%s", error.message);
    }
    document_free(document);
    free(path);
    return name;
}

bool preset_set_startup(const char *state_dir, const char *name, struct error *error)
{
    char *path = must_format("%s/startup" ENDING, state_dir);
    json_object *root = json_object_new_object();

    put_integer(root, "format", 1);
    put_string(root, "preset", name);

    bool ok = name ? store_write(path, root, true, error) : store_remove(path, error);
    json_object_put(root);
    free(path);
    return ok;
}
