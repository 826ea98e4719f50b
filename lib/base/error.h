/* The one error rule: a function that can fail returns false or NULL and fills a struct error. */
#pragma once

#include <stdbool.h>

#include "lib/base/util.h"

enum error_kind {
    ERROR_PARSE,
    ERROR_REQUEST,
    ERROR_METHOD,
    ERROR_INVALID,
    ERROR_UNSUPPORTED,
    ERROR_BUSY,
    ERROR_STATE,
    ERROR_NOT_FOUND,
    ERROR_UNCONFIRMED,
    ERROR_FAULT,
    ERROR_IO,
    ERROR_LIMIT,
    ERROR_UNAUTHORIZED,
    ERROR_FORBIDDEN,
    ERROR_LOCKED,
    ERROR_KINDS
};

/* As the protocol has them. */
extern const char *const error_kind_names[ERROR_KINDS];

struct error {
    enum error_kind kind;
    char parameter[128]; /* the parameter or key at fault, or empty */
    char message[2048];
};

void error_set(struct error *error, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3);

/* ERROR_INVALID, with a message that begins with the parameter's name. */
void error_set_parameter(struct error *error, const char *parameter, const char *format, ...)
    PRINTF_LIKE(3);

/* Puts the text in front of the message. */
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* For "return failure(...)". */
#define failure(...) (error_set(__VA_ARGS__), false)
#define bad_parameter(...) (error_set_parameter(__VA_ARGS__), false)
/* The request is well formed, but this chip or board cannot do what that parameter asks. */
#define lacking(error, ...) \
    (error_set_parameter(error, __VA_ARGS__), (error)->kind = ERROR_UNSUPPORTED, false)
