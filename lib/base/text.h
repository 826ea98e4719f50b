/* The one place that reads text files, however an editor saved them. */
#pragma once

#include "lib/base/error.h"

#define TEXT_MAX_BYTES ((size_t)1024 * 1024)

/* The file as a string with LF line ends, UTF-16 converted and no byte-order mark. Free it. */
char *text_read(const char *path, struct error *error);

/* The path of `name` as seen from the file `holder`. Free it. */
char *path_beside(const char *holder, const char *name);

/* The bytes in the UTF-8 character at text, or 0 if it is not a valid one. */
size_t utf8_length(const char *text);

/* Makes users' text safe for one line of a log or a terminal: replaces controls and bad UTF-8. */
void text_make_plain(char *text);
