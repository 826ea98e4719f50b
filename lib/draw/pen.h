/* The parts of an SVG file. x counts from the start of the time axis, and y down from the top. */
#pragma once

#include <stdio.h>

#include "lib/base/units.h"

/* The picture spans from `left`, which is below 0, to `right`. */
void pen_begin(FILE *out, int left, int right, int height, const char *title);
void pen_end(FILE *out);

/* A style is a list of the classes in pen.c. */
void pen_box(FILE *out, const char *style, double from, double to, int y, int height);
void pen_upright(FILE *out, const char *style, double x, int from, int to);
/* Any bytes will do. */
void pen_text(FILE *out, const char *style, double x, int y, const char *text);

/* An estimate that suits the usual sans-serif fonts. */
double pen_text_width(const char *text, int font_size);

/* "12.5 ms", to five digits. */
struct label pen_time(double seconds);
