#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>

#include "lib/client/internal.h"
#include "lib/client/socket_path.h"

#define UNIX_SCHEME "unix:"

/* A record of 10000 frames has about 5 MB. */
enum { LONGEST_MESSAGE = 32 * 1024 * 1024, READ_BYTES = 16384 };

static int64_t now_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t deadline_after(int timeout_ms)
{
    return timeout_ms < 0 ? NO_DEADLINE : now_ms() + timeout_ms;
}

void stream_close(struct ccdtg *camera)
{
    if (camera->socket < 0)
        return;
    epoll_ctl(camera->poll_fd, EPOLL_CTL_DEL, camera->socket, NULL);
    close(camera->socket);
    camera->socket = -1;
    camera->input_length = camera->searched = 0;
    /* Whoever polls must learn of it. */
    eventfd_write(camera->queued_fd, 1);
}

static int lose(struct ccdtg *camera, const char *why)
{
    stream_close(camera);
    return client_fail(camera, ENOTCONN, "the connection to ccdtgd was lost: %s", why);
}

static int connect_to(struct ccdtg *camera, const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    struct epoll_event readable = {.events = EPOLLIN};
    /* A Unix socket's connect() waits by this while the daemon's queue is full. */
    struct timeval patience = {camera->timeout_ms / 1000, camera->timeout_ms % 1000 * 1000L + 1};

    if (strlen(path) >= sizeof address.sun_path)
        return client_fail(camera, ENAMETOOLONG, "the socket's path is too long: %s", path);
    memcpy(address.sun_path, path, strlen(path));

    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 &&
        (camera->timeout_ms < 0 ||
         setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0) &&
        TEMP_FAILURE_RETRY(connect(fd, (struct sockaddr *)&address, sizeof address)) == 0 &&
        epoll_ctl(camera->poll_fd, EPOLL_CTL_ADD, fd, &readable) == 0) {
        camera->socket = fd;
        return 0;
    }

    int cause = errno == EAGAIN ? ETIMEDOUT : errno;
    if (fd >= 0)
        close(fd);
    return client_fail(camera, cause, "cannot reach ccdtgd at %s: %s", path,
                       strerrordesc_np(cause));
}

int ccdtg_connect(struct ccdtg *camera, const char *address)
{
    struct socket_path own;

    stream_close(camera);
    if (!address)
        address = secure_getenv("CCDTG_CONNECT");
    if (!address || !*address)
        return own_socket_path(&own, false) && connect_to(camera, own.text) == 0
                   ? 0
                   : connect_to(camera, SYSTEM_SOCKET);
    if (strncmp(address, UNIX_SCHEME, strlen(UNIX_SCHEME)) == 0)
        return connect_to(camera, address + strlen(UNIX_SCHEME));
    if (strstr(address, "://"))
        return client_fail(camera, EINVAL, "an address is unix:PATH, not %s", address);
    return connect_to(camera, address);
}

static int await(struct ccdtg *camera, short events, int64_t deadline)
{
    struct pollfd fd = {camera->socket, events, 0};
    int ready;

    if (camera->socket < 0)
        return client_fail(camera, ENOTCONN, "there is no connection to ccdtgd");
    do {
        int64_t left = deadline - now_ms();

        ready = poll(&fd, 1, deadline == NO_DEADLINE ? -1 : left < 0 ? 0 : (int)left);
    } while (ready < 0 && errno == EINTR);
    return ready ? 0 : client_fail(camera, ETIMEDOUT, "ccdtgd did not answer in time");
}

static int send_all(struct ccdtg *camera, const char *text, size_t length, int64_t deadline)
{
    while (length > 0) {
        ssize_t sent = send(camera->socket, text, length, MSG_NOSIGNAL | MSG_DONTWAIT);

        if (sent >= 0) {
            text += sent;
            length -= (size_t)sent;
        } else if (errno != EAGAIN && errno != EINTR) {
            return lose(camera, strerrordesc_np(errno));
        } else if (await(camera, POLLOUT, deadline) < 0) {
            /* Half a message cannot be taken back. */
            stream_close(camera);
            return -ETIMEDOUT;
        }
    }
    return 0;
}

int stream_send(struct ccdtg *camera, json_object *message, int64_t deadline)
{
    const char *text = json_object_to_json_string_ext(message, JSON_C_TO_STRING_PLAIN);
    char *line;

    if (camera->socket < 0)
        return client_fail(camera, ENOTCONN, "there is no connection to ccdtgd");
    if (!text || asprintf(&line, "%s\n", text) < 0)
        return client_fail(camera, ENOMEM, "out of memory");

    int status = send_all(camera, line, strlen(line), deadline);
    free(line);
    return status;
}

int stream_fill(struct ccdtg *camera, int64_t deadline)
{
    int status = await(camera, POLLIN, deadline);

    if (status < 0)
        return status;
    if (camera->input_length > LONGEST_MESSAGE)
        return lose(camera, "it sent a line of more than 32 MiB");
    if (camera->input_room - camera->input_length < READ_BYTES) {
        size_t room = 2 * camera->input_room + READ_BYTES;
        char *input = realloc(camera->input, room);

        if (!input)
            return client_fail(camera, ENOMEM, "out of memory");
        camera->input = input;
        camera->input_room = room;
    }

    ssize_t got =
        recv(camera->socket, camera->input + camera->input_length, READ_BYTES, MSG_DONTWAIT);
    if (got > 0)
        camera->input_length += (size_t)got;
    else if (got == 0 || (errno != EAGAIN && errno != EINTR))
        return lose(camera, got == 0 ? "it was closed" : strerrordesc_np(errno));
    return 0;
}

int stream_take(struct ccdtg *camera, json_object **message)
{
    size_t unsearched = camera->input_length - camera->searched;
    char *end = unsearched ? memchr(camera->input + camera->searched, '\n', unsearched) : NULL;

    *message = NULL;
    camera->searched = end ? 0 : camera->input_length;
    if (!end)
        return 0;
    *end++ = '\0';
    *message = json_tokener_parse(camera->input);
    camera->input_length -= (size_t)(end - camera->input);
    memmove(camera->input, end, camera->input_length);
    if (json_object_is_type(*message, json_type_object))
        return 0;
    json_object_put(*message);
    *message = NULL;
    return lose(camera, "it sent what is not JSON-RPC");
}
