/* What a sensor cannot bear, as states of its signals that must last a while or never occur. */
#pragma once

#include "lib/camera/camera.h"

#define MAX_LIMITS 128
#define FORBIDDEN INT64_MAX

struct limit {
    struct node node;
    uint32_t signals, levels; /* bit n: signal n is part of the state, and is high in it */
    int64_t least_ns;         /* or FORBIDDEN */
};

struct limits {
    size_t count;
    struct limit at[MAX_LIMITS];
};

extern const struct schema limit_members[];

/* Those of the sensor file and of the camera file. A pixel clock above theirs is refused. */
bool limits_read(const struct camera *camera, struct limits *limits, struct error *error);
