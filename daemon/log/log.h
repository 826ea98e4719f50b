#pragma once

#include <syslog.h>

#include "lib/base/util.h"

/* One line on standard error. Users' text in it stays on that line. Not for the field thread. */
void log_line(int priority, const char *format, ...) PRINTF_LIKE(2);
