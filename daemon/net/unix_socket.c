#include "daemon/net/unix_socket.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum { BACKLOG = 128 };

static bool clear_path(const struct sockaddr_un *address, struct error *error)
{
    const char *path = address->sun_path;
    struct stat found;

    if (lstat(path, &found) < 0)
        return true;
    if (!S_ISSOCK(found.st_mode))
        return failure(error, ERROR_IO, "%s exists, and is not a socket", path);

    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool dead = connect(probe, (const struct sockaddr *)address, sizeof *address) < 0 &&
                errno == ECONNREFUSED;
    close(probe);
    if (!dead)
        return failure(error, ERROR_BUSY, "another daemon is using %s; --socket chooses another",
                       path);
    unlink(path);
    return true;
}

int unix_listen(const char *path, struct error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    char folder[sizeof address.sun_path];

    if (strlen(path) >= sizeof address.sun_path || !*path) {
        error_set(error, ERROR_INVALID, "a socket's path must have 1 to %zu bytes: \"%s\"",
                  sizeof address.sun_path - 1, path);
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path) + 1);
    memcpy(folder, path, strlen(path) + 1);
    mkdir(dirname(folder), 0755);
    if (!clear_path(&address, error))
        return -1;

    /* Its owner and its group may connect. */
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    mode_t usual_mask = umask(0117);
    bool bound = fd >= 0 && bind(fd, (struct sockaddr *)&address, sizeof address) == 0;
    umask(usual_mask);
    if (bound && listen(fd, BACKLOG) == 0)
        return fd;
    error_set(error, ERROR_IO, "cannot listen on %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}
