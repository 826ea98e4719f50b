#include "daemon/control/store.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/log/log.h"
#include "lib/base/json_out.h"

static void sync_folder_of(const char *path)
{
    char *copy = must_format("%s", path);
    int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(copy);
}

bool store_make_folder(const char *path, struct error *error)
{
    if (mkdir(path, 0777) < 0)
        return errno == EEXIST ||
               failure(error, ERROR_IO, "cannot make %s: %s", path, strerror(errno));
    sync_folder_of(path);
    return true;
}

bool store_write(const char *path, json_object *value, bool durable, struct error *error)
{
    char *draft = must_format("%s.new", path);
    FILE *file = fopen(draft, "we");
    bool ok = file && fprintf(file, "%s\n", json_pretty(value)) > 0 && fflush(file) == 0 &&
              (!durable || fsync(fileno(file)) == 0);

    if (file)
        ok &= fclose(file) == 0;
    if (!ok || rename(draft, path) < 0) {
        ok = failure(error, ERROR_IO, "cannot save %s: %s; nothing was changed", path,
                     strerror(errno));
        unlink(draft);
    }
    if (ok && durable)
        sync_folder_of(path);
    free(draft);
    return ok;
}

bool store_remove(const char *path, struct error *error)
{
    if (store_exists(path) && unlink(path) < 0)
        return failure(error, ERROR_IO, "cannot delete %s: %s", path, strerror(errno));
    sync_folder_of(path);
    return true;
}

bool store_exists(const char *path)
{
    return access(path, F_OK) == 0 || errno != ENOENT;
}

bool store_set_aside(const char *path, const struct error *cause, struct error *error)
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
