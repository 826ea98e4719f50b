/* What both ends of a TCP connection share. */
#pragma once

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_TCP_PORT = 9992, USUAL_HTTP_PORT = 9993 };

struct host_and_port {
    char host[256], port[8];
};

/* "HOST", "HOST:PORT", "[IPV6]:PORT", a bare IPv6 address, or ":PORT". */
static inline bool tcp_split(const char *text, int usual_port, struct host_and_port *parts)
{
    const char *colon = strrchr(text, ':'), *close = *text == '[' ? strchr(text, ']') : NULL;
    const char *end = close                                 ? close
                      : colon && colon == strchr(text, ':') ? colon
                                                            : text + strlen(text);
    const char *after = end + (close != NULL), *host = text + (close != NULL);
    size_t digits = *after == ':' ? strspn(after + 1, "0123456789") : 0;
    long port = digits ? strtol(after + 1, NULL, 10) : usual_port;

    if ((*after && (digits == 0 || after[1 + digits])) || port > 65535 ||
        end - host >= (long)sizeof parts->host || (*text == '[' && !close))
        return false;
    snprintf(parts->host, sizeof parts->host, "%.*s", (int)(end - host), host);
    snprintf(parts->port, sizeof parts->port, "%u", (unsigned short)port);
    return true;
}

/* Silence is given 14 s, and so is data that goes out just before those end: 28 s at the most. */
static inline void tcp_watch_link(int fd)
{
    static const int options[][3] = {
        {SOL_SOCKET, SO_KEEPALIVE, 1},          {IPPROTO_TCP, TCP_KEEPIDLE, 6},
        {IPPROTO_TCP, TCP_KEEPINTVL, 2},        {IPPROTO_TCP, TCP_KEEPCNT, 4},
        {IPPROTO_TCP, TCP_USER_TIMEOUT, 14000}, {IPPROTO_TCP, TCP_NODELAY, 1}};

    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        setsockopt(fd, options[i][0], options[i][1], &options[i][2], sizeof(int));
}
