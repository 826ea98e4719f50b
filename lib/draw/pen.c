#include "lib/draw/pen.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

/* It brings its own paper, so it reads on any page, whichever scheme the browser tells it. */
static const char style_sheet[] =
    "text{font:11px Helvetica,Arial,sans-serif;fill:#1f2328}\n"
    ".title{font-size:15px;font-weight:bold}.name{font-size:12px;font-weight:bold}\n"
    ".small{font-size:9px}.faint{fill:#59636e}.middle{text-anchor:middle}.end{text-anchor:end}\n"
    ".pixel{stroke:#fff;stroke-width:2;paint-order:stroke}\n"
    ".paper{fill:#fff;stroke:#d1d9e0}\n"
    ".wave{fill:none;stroke:#1f2328;stroke-width:1.2;stroke-linejoin:round}\n"
    ".band{fill:#8c959f;fill-opacity:.45;stroke:#1f2328;stroke-width:.8}\n"
    ".rule{fill:none;stroke:#8c959f;stroke-width:.7}.dashed{stroke-dasharray:3 3}\n"
    ".mark{fill:#8c959f;fill-opacity:.14;stroke:#8c959f;stroke-width:.7}\n"
    ".exposure{fill:#e3a008;stroke:#bf8700;fill-opacity:.3}\n"
    ".readout{fill:#218bff;stroke:#218bff;fill-opacity:.22}.wash{stroke:none;fill-opacity:.12}\n"
    "@media(prefers-color-scheme:dark){text{fill:#e6edf3}.faint{fill:#9198a1}\n"
    ".paper{fill:#0d1117;stroke:#3d444d}.pixel{stroke:#0d1117}.wave,.band{stroke:#e6edf3}}\n";

static void print_escaped(FILE *out, const char *text)
{
    char *plain = must_format("%s", text);

    text_make_plain(plain);
    for (const char *at = plain; *at; at++) {
        /* XML has no U+FFFE and no U+FFFF. */
        if (strncmp(at, "\xEF\xBF\xBE", 3) == 0 || strncmp(at, "\xEF\xBF\xBF", 3) == 0) {
            fputc('?', out);
            at += 2;
        } else if (strchr("<>&", *at)) {
            fprintf(out, "&#%d;", *at);
        } else {
            fputc(*at, out);
        }
    }
    free(plain);
}

void pen_begin(FILE *out, int left, int right, int height, const char *title)
{
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "viewBox=\"%d 0 %d %d\" role=\"img\">\n<title>",
            right - left, height, left, right - left, height);
    print_escaped(out, title);
    fprintf(out, "</title>\n<style>\n%s</style>\n", style_sheet);
    pen_box(out, "paper", left, right, 0, height);
}

void pen_end(FILE *out)
{
    fputs("</svg>\n", out);
}

void pen_box(FILE *out, const char *style, double from, double to, int y, int height)
{
    fprintf(out, "<path class=\"%s\" d=\"M%.1f %dH%.1fv%dH%.1fz\"/>\n", style, from, y, to, height,
            from);
}

void pen_upright(FILE *out, const char *style, double x, int from, int to)
{
    fprintf(out, "<path class=\"%s\" d=\"M%.1f %dV%d\"/>\n", style, x, from, to);
}

void pen_text(FILE *out, const char *style, double x, int y, const char *text)
{
    fprintf(out, "<text class=\"%s\" x=\"%.1f\" y=\"%d\">", style, x, y);
    print_escaped(out, text);
    fputs("</text>\n", out);
}

double pen_text_width(const char *text, int font_size)
{
    double ems = 0;

    for (; *text; text++)
        ems += strchr(" .,:-fijlrt", *text)            ? 0.33
               : strchr("mwMW", *text)                 ? 0.9
               : *text >= 'A' && *text <= 'Z'          ? 0.72
               : ((unsigned char)*text & 0xC0) == 0x80 ? 0.1
                                                       : 0.57;
    return ems * font_size;
}

struct label pen_time(double seconds)
{
    static const char *const units[] = {"s", "ms", "µs", "ns"};
    struct label label;
    size_t unit = 0;

    for (; seconds > 0 && seconds < 0.999995 && unit + 1 < COUNT_OF(units); unit++)
        seconds *= 1000;
    snprintf(label.text, sizeof label.text, "%.5g %s", seconds, units[unit]);
    return label;
}
