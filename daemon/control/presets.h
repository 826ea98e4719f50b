/* Named settings under the state directory, which may be NULL: then there are none. */
#pragma once

#include "lib/base/units.h"
#include "lib/plan/plan.h"

extern const struct schema startup_schema;

bool preset_save(const char *state_dir, const char *name, const struct plan *plan,
                 struct error *error);
bool preset_read(const char *state_dir, const char *name, const struct chip *chip,
                 struct settings *settings, struct error *error);
bool preset_delete(const char *state_dir, const char *name, struct error *error);
/* A JSON array, in order. */
json_object *preset_names(const char *state_dir);

/* The start-up preset's name, or "". */
struct label preset_startup(const char *state_dir);
/* NULL for none. */
bool preset_set_startup(const char *state_dir, const char *name, struct error *error);
