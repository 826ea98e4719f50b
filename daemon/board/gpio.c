/* Finds lines by name or by label, since gpiochip numbers change between kernels. */
#include "daemon/board/gpio.h"

#include <errno.h>
#include <glob.h>
#include <gpiod.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/board/host_clock.h"
#include "lib/base/units.h"

#define CONSUMER "ccdtgd"

struct gpio {
    const struct camera *camera;
    struct gpiod_chip *chips[LINE_COUNT];
    struct gpiod_line *lines[LINE_COUNT];
};

static struct gpiod_line *line_on(struct gpiod_chip *chip, const struct line_wiring *wiring)
{
    if (wiring->name)
        return gpiod_chip_find_line(chip, wiring->name);
    if (strcmp(gpiod_chip_label(chip), wiring->chip) != 0 &&
        strcmp(gpiod_chip_name(chip), wiring->chip) != 0)
        return NULL;
    return gpiod_chip_get_line(chip, wiring->offset);
}

/* A chip that we may not open is passed over: a service is often allowed only its own. */
static bool find_line(struct gpio *gpio, enum line which, const glob_t *paths, struct error *error)
{
    const struct line_wiring *wiring = &gpio->camera->lines[which];
    char seen[400] = "";

    for (size_t i = 0; i < paths->gl_pathc; i++) {
        struct gpiod_chip *chip = gpiod_chip_open(paths->gl_pathv[i]);

        append(seen, sizeof seen, "%s%s (%s)", i ? ", " : "", paths->gl_pathv[i],
               chip ? gpiod_chip_label(chip) : strerror(errno));

        struct gpiod_line *line = chip ? line_on(chip, wiring) : NULL;
        if (line && !gpio->lines[which]) {
            gpio->chips[which] = chip;
            gpio->lines[which] = line;
            continue;
        }
        if (chip)
            gpiod_chip_close(chip);
        if (line)
            return bad_node(&wiring->node, error,
                            "fits more than one chip of %s; use chip and offset", seen);
    }
    return gpio->lines[which] ||
           bad_node(&wiring->node, error,
                    "is on none of the GPIO chips: %s; gpioinfo lists their lines",
                    *seen ? seen : "there are none");
}

static bool request_line(struct gpio *gpio, enum line which, struct error *error)
{
    const struct line_wiring *wiring = &gpio->camera->lines[which];
    struct gpiod_line *line = gpio->lines[which];
    int result;

    if (which != LINE_VD && which != LINE_TRIGGER)
        result = gpiod_line_request_output(
            line, CONSUMER, (which == LINE_SYNC || which == LINE_RESET) != wiring->inverted);
    else if ((which == LINE_VD) != wiring->inverted)
        result = gpiod_line_request_falling_edge_events(line, CONSUMER);
    else
        result = gpiod_line_request_rising_edge_events(line, CONSUMER);
    if (result == 0)
        return true;

    const char *cause = strerror(errno), *holder = gpiod_line_consumer(line);
    return bad_node(&wiring->node, error, "cannot be requested: %s%s%s", cause,
                    holder ? "; it is held by " : "", holder ? holder : "");
}

struct gpio *gpio_open(const struct camera *camera, const char *chip_pattern, struct error *error)
{
    struct gpio *gpio = must_alloc(1, sizeof *gpio);
    glob_t paths = {0};
    bool ok = true;

    gpio->camera = camera;
    glob(chip_pattern, 0, NULL, &paths);
    /* The V-driver first, so that it is off even if another line is missing. */
    for (int i = 0; ok && i < LINE_COUNT; i++) {
        enum line which = (enum line)((LINE_VDRIVER + i) % LINE_COUNT);

        ok = !camera->lines[which].wired ||
             (find_line(gpio, which, &paths, error) && request_line(gpio, which, error));
    }
    globfree(&paths);
    if (ok)
        return gpio;
    gpio_close(gpio);
    return NULL;
}

void gpio_close(struct gpio *gpio)
{
    if (!gpio)
        return;
    for (size_t i = 0; i < LINE_COUNT; i++) {
        if (gpio->chips[i])
            gpiod_chip_close(gpio->chips[i]);
    }
    free(gpio);
}

bool gpio_set(struct gpio *gpio, enum line line, bool level, struct error *error)
{
    return gpiod_line_set_value(gpio->lines[line], level != gpio->camera->lines[line].inverted) ==
               0 ||
           failure(error, ERROR_FAULT, "cannot set the %s line: %s", line_names[line],
                   strerrordesc_np(errno));
}

int gpio_edge_fd(const struct gpio *gpio, enum line line)
{
    return gpio->lines[line] ? gpiod_line_event_get_fd(gpio->lines[line]) : -1;
}

bool gpio_read_edge(struct gpio *gpio, enum line line, int64_t *ns, struct error *error)
{
    struct gpiod_line_event event;

    if (gpiod_line_event_read(gpio->lines[line], &event) < 0)
        return failure(error, ERROR_FAULT, "cannot read the %s line: %s", line_names[line],
                       strerrordesc_np(errno));
    *ns = event.ts.tv_sec * NS_PER_S + event.ts.tv_nsec;
    /* Before Linux 5.7 the stamp is by the wall clock, which lies far ahead. */
    if (*ns > monotonic_ns() + NS_PER_S)
        *ns -= host_utc_offset_ns();
    return true;
}
