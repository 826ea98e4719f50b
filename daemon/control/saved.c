#include "daemon/control/saved.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/log/log.h"
#include "lib/base/json_out.h"
#include "lib/camera/reading.h"

#define FILE_NAME "settings.json"

const struct schema saved_schema = {
    "settings", SCHEMA_OBJECT, "The settings that ccdtgd keeps across restarts.",
    MEMBERS(FORMAT_MEMBERS, {"mode", SCHEMA_STRING, REQUIRED},
            {"settings", SCHEMA_OBJECT, "As they were asked for in settings.set.", REQUIRED,
             MEMBERS({"exposure", SCHEMA_DURATION, RANGE(0, LONGEST_SECONDS)},
                     {"frame_period", SCHEMA_DURATION, RANGE(0, LONGEST_SECONDS)}),
             ITEM(NULL, SCHEMA_NUMBER)})};

static bool read_settings(const char *path, struct plan *plan, struct error *error)
{
    struct document *document = schema_read(&saved_schema, path, error);
    if (!document)
        return false;

    const struct sensor *sensor = plan->camera->sensor;
    struct node root = node_of_document(document), mode = node_get(&root, "mode");
    struct node values = node_get(&root, "settings");
    struct settings settings = plan->settings;
    size_t index;
    bool ok = read_reference(&mode, sensor_modes(sensor), "mode", &index, error) &&
              settings_read(plan->chip, &values, (const char *const[]){NULL}, &settings, error);

    if (ok) {
        settings.mode = &sensor->modes[index];
        plan_set_settings(plan, &settings);
    }
    document_free(document);
    return ok;
}

static bool set_aside(const char *path, const struct error *cause, struct error *error)
{
    char *aside = NULL;
    int number = 0;

    do {
        free(aside);
        aside = must_format("%s.unused-%d", path, ++number);
    } while (access(aside, F_OK) == 0);

    bool moved =
        rename(path, aside) == 0 || failure(error, ERROR_IO, "%s, and it cannot be set aside: %s",
                                            cause->message, strerror(errno));
    if (moved)
        log_line(LOG_WARNING, "%s; the file is kept as %s", cause->message, aside);
    free(aside);
    return moved;
}

bool saved_restore(const char *directory, struct plan *plan, struct error *error)
{
    if (mkdir(directory, 0777) < 0 && errno != EEXIST)
        return failure(error, ERROR_IO, "cannot make %s: %s", directory, strerror(errno));

    char *path = must_format("%s/" FILE_NAME, directory);
    struct error cause;
    bool ok = (access(path, F_OK) < 0 && errno == ENOENT) || read_settings(path, plan, &cause) ||
              set_aside(path, &cause, error);

    free(path);
    return ok;
}

static bool replace_file(const char *path, const char *text, struct error *error)
{
    char *draft = must_format("%s.new", path);
    FILE *file = fopen(draft, "we");
    bool ok = file && fprintf(file, "%s\n", text) > 0;

    if (file)
        ok &= fclose(file) == 0;
    if (!ok || rename(draft, path) < 0) {
        ok = failure(error, ERROR_IO, "cannot save %s: %s; nothing was changed", path,
                     strerror(errno));
        unlink(draft);
    }
    free(draft);
    return ok;
}

bool saved_write(const char *directory, const struct chip *chip, const struct settings *settings,
                 struct error *error)
{
    char *path = must_format("%s/" FILE_NAME, directory);
    json_object *root = json_object_new_object();

    put_integer(root, "format", 1);
    put_string(root, "mode", settings->mode->name);
    put_asked_settings(put_object(root, "settings"), chip, settings);

    bool ok = replace_file(path, json_pretty(root), error);
    json_object_put(root);
    free(path);
    return ok;
}
