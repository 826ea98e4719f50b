/* Files that a test makes. They lie in one folder, which goes when the program ends. */
#pragma once

#include <stddef.h>

/* The returned paths last until the program ends. */
const char *scratch_path(const char *name);
const char *scratch_bytes(const char *name, const void *bytes, size_t size);
const char *scratch_file(const char *name, const char *text);

/* "cameras/icx204-ad9992.json" in the project's etc/. */
const char *example_path(const char *name);

/*
 * A copy of an example, with each `old` replaced by its `new`; the list of pairs ends with NULL.
 * A copied camera names the example sensors, unless an edit says otherwise.
 */
const char *edited_example(const char *name, ...) __attribute__((sentinel));
