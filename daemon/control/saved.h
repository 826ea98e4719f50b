/* The live mode and settings, kept in the state directory across restarts. */
#pragma once

#include "lib/plan/plan.h"

extern const struct schema saved_schema;

/* Makes the directory if need be. A file that cannot be used is set aside, and logged. */
bool saved_restore(const char *directory, struct plan *plan, struct error *error);

/* A kill at any instant leaves the old file or the new one. */
bool saved_write(const char *directory, const struct chip *chip, const struct settings *settings,
                 struct error *error);
