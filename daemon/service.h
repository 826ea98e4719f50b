/* What the daemon tells systemd. Without systemd, these do nothing. */
#pragma once

#include <event2/event.h>

#include "daemon/control/control.h"

struct service {
    struct control *control;
    struct event *watchdog;
    char status[256];
};

void service_ready(struct service *service, struct control *control, struct event_base *base);
/* Sends the status line if it has changed. */
void service_update(struct service *service);
void service_stopping(struct service *service);
