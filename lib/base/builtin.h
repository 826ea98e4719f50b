/* Files of etc/ and web/ that are compiled into the programs, so that these run from anywhere. */
#pragma once

#include <stddef.h>

/* "builtin:chips/ad9992.json" is a path like any other to text_read(). */
#define BUILTIN_PREFIX "builtin:"

struct builtin_file {
    const char *name; /* without "etc/" */
    const unsigned char *bytes;
    size_t size;
};

/* Ends with a NULL name. */
extern const struct builtin_file builtin_files[];
