/* Small JSON files that the daemon keeps. A kill at any instant leaves the old or the new. */
#pragma once

#include "lib/base/node.h"

bool store_make_folder(const char *path, struct error *error);
/* With `durable`, it survives a power cut too. The value stays the caller's. */
bool store_write(const char *path, json_object *value, bool durable, struct error *error);
/* Durably. A file that is not there is no failure. */
bool store_remove(const char *path, struct error *error);
bool store_exists(const char *path);
/* Renames a file that cannot be used, and logs why. */
bool store_set_aside(const char *path, const struct error *cause, struct error *error);
