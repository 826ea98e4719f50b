/* What a daemon leaves for the next one: its settings, and the shot that it was taking. */
#pragma once

#include "daemon/control/control.h"

extern const struct schema last_shot_schema;

/* Before the field thread starts. A file that cannot be used is set aside, and logged. */
bool recovery_restore(struct control *control, struct error *error);
/* After a clean stop, a start-up preset holds again. */
void recovery_close(const struct control *control);

bool recovery_save_settings(const struct control *control, const struct chip *chip,
                            const struct settings *settings, struct error *error);
/* As it starts and as it ends. A full disk does not stop a shot, so a failure is only logged. */
void recovery_save_shot(const struct control *control, const struct shot_record *record);
