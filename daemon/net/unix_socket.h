#pragma once

#include "lib/base/error.h"

/* Replaces a socket that a dead daemon left, and refuses a live one. Gives -1 on failure. */
int unix_listen(const char *path, struct error *error);
