#pragma once

#include <syslog.h>

#include "lib/base/util.h"

/* The journal's CCDTG_EVENT, CCDTG_FIELD (unless below 0) and CCDTG_SHOT (unless 0). */
struct log_facts {
    const char *event;
    int64_t field, shot;
};

/*
 * One line on standard error, or one entry if that is the journal. Users' text stays on that line.
 * Not for the field thread.
 */
void log_event(int priority, const struct log_facts *facts, const char *format, ...) PRINTF_LIKE(3);

#define log_line(priority, ...) log_event(priority, NULL, __VA_ARGS__)
