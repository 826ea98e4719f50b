/*
 * round_trip SOCKET                      is a bare echo server, for one client
 * round_trip SOCKET COUNT LINE [LINE]    sends the lines in turn, and prints the median in ns
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tests/bench/samples.h"

static char buffer[1 << 16];

static int echo(int listener)
{
    puts("ready");
    fflush(stdout);

    int client = accept(listener, NULL, NULL);
    for (ssize_t got; (got = read(client, buffer, sizeof buffer)) > 0;) {
        if (write(client, buffer, (size_t)got) < 0)
            return 1;
    }
    return 0;
}

static int measure(int fd, size_t count, char **lines, size_t line_count)
{
    struct samples samples = samples_new(count);

    for (size_t i = 0; i < count; i++) {
        const char *line = lines[i % line_count];
        int64_t start = monotonic_ns();
        ssize_t got = write(fd, line, strlen(line));

        while (got > 0 && (got = read(fd, buffer, sizeof buffer - 1)) > 0 &&
               buffer[got - 1] != '\n')
            ;
        samples_add(&samples, monotonic_ns() - start);
        if (got <= 0 || memmem(buffer, (size_t)got, "\"error\"", strlen("\"error\"")))
            break;
    }

    bool whole = samples.count == count;
    printf("%lld\n", (long long)samples_percentile(&samples, 50));
    free(samples.at);
    return !whole;
}

int main(int argc, char **argv)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);

    snprintf(address.sun_path, sizeof address.sun_path, "%s", argc > 1 ? argv[1] : "");
    if (argc == 2)
        return bind(fd, (struct sockaddr *)&address, sizeof address) < 0 || listen(fd, 1) < 0 ||
               echo(fd);
    return argc < 4 || connect(fd, (struct sockaddr *)&address, sizeof address) < 0 ||
           measure(fd, strtoul(argv[2], NULL, 10), argv + 3, (size_t)argc - 3);
}
