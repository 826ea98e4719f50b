/* A camera file as a source for `wave`. */
#pragma once

#include "client/wave_source.h"
#include "lib/plan/shot_json.h"
#include "lib/run/rehearsal.h"

struct played_field {
    const struct field *field;
    int64_t lines;
    int64_t from, to; /* ticks */
};

/* It is played twice: a survey with no pin watched finds where things lie, and what is too much. */
struct wave_camera {
    struct wave_source source;
    const struct cli *cli;
    struct node options;
    struct plan *plan;
    struct rehearsal rehearsal;
    bool exposes, settled;
    struct shot_request request;

    /* From the survey. */
    struct shot_report report;
    struct played_field *fields;
    struct frame *frames;
    size_t field_count, frame_count;
};

/* wave_marks.c */
bool wave_camera_frame(struct wave_source *source, struct chart *chart, struct error *error);
