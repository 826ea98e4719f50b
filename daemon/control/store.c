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
#include "lib/base/json_write.h"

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

static bool write_whole(const char *path, const struct buffer *text, bool durable)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    size_t done = 0;

    if (fd < 0)
        return false;
    for (ssize_t count; done < text->length; done += (size_t)count) {
        if ((count = write(fd, text->at + done, text->length - done)) <= 0)
            break;
    }

    bool ok = done == text->length && (!durable || fsync(fd) == 0);
    return close(fd) == 0 && ok;
}

/* What is kept for good is laid out for people; the rest can change with every frame. */
bool store_write(const char *path, json_object *value, bool durable, struct error *error)
{
    struct buffer text = {0}, draft = {0};

    buffer_put(&draft, path);
    buffer_put(&draft, ".new");
    if (durable)
        buffer_put(&text, json_pretty(value));
    else
        json_write(&text, value);
    buffer_put(&text, "\n");

    bool ok = write_whole(draft.at, &text, durable);
    if (!ok || rename(draft.at, path) < 0) {
        ok = failure(error, ERROR_IO, "cannot save %s: %s; nothing was changed", path,
                     strerror(errno));
        unlink(draft.at);
    }
    if (ok && durable)
        sync_folder_of(path);
    free(draft.at);
    free(text.at);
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
