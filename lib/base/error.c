#include "lib/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(struct error *error, enum error_kind kind, const char *format, ...)
{
    va_list arguments;

    error->kind = kind;
    error->parameter[0] = '\0';
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void error_set_parameter(struct error *error, const char *parameter, const char *format, ...)
{
    va_list arguments;

    error->kind = ERROR_INVALID;
    snprintf(error->parameter, sizeof error->parameter, "%s", parameter);
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error_prefix(error, "%s ", error->parameter);
}

void error_prefix(struct error *error, const char *format, ...)
{
    char joined[sizeof error->message];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(joined, sizeof joined, format, arguments);
    va_end(arguments);
    append(joined, sizeof joined, "%s", error->message);
    memcpy(error->message, joined, sizeof joined);
}
