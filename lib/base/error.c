#include "lib/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *const error_kind_names[ERROR_KINDS] = {
    [ERROR_PARSE] = "parse_error",
    [ERROR_REQUEST] = "invalid_request",
    [ERROR_METHOD] = "method_not_found",
    [ERROR_INVALID] = "invalid_params",
    [ERROR_UNSUPPORTED] = "unsupported",
    [ERROR_BUSY] = "busy",
    [ERROR_STATE] = "wrong_state",
    [ERROR_NOT_FOUND] = "not_found",
    [ERROR_UNCONFIRMED] = "unconfirmed",
    [ERROR_FAULT] = "fault",
    [ERROR_IO] = "io",
    [ERROR_LIMIT] = "limit",
    [ERROR_UNAUTHORIZED] = "unauthorized",
    [ERROR_FORBIDDEN] = "forbidden",
    [ERROR_LOCKED] = "locked",
};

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
