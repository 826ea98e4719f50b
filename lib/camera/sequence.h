/* For sensor.c. */
#pragma once

#include "lib/camera/sensor.h"

void sensor_note_use(struct sensor *sensor, enum feature feature, const struct node *node);

/* An object's pattern, start and repeats. */
bool read_placement(const struct sensor *sensor, const struct node *node, struct sequence *sequence,
                    struct error *error);
bool read_sequence(struct sensor *sensor, const struct member *entry, struct error *error);

/* blanking.c. The first takes a list, or {even, odd}. */
bool read_even_and_odd(const struct node *node, struct toggles toggles[2], struct error *error);
bool read_blanking(struct sensor *sensor, struct sequence *sequence, struct error *error);
