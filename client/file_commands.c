/* The commands that need no daemon. */
#include <stdio.h>
#include <stdlib.h>

#include "client/wave.h"
#include "lib/base/text.h"
#include "lib/chips/table.h"
#include "lib/plan/plan.h"

static void print_heading(const struct plan *plan)
{
    json_object *unconfirmed = chip_unconfirmed(plan->chip);
    struct node names = node_of_request(unconfirmed);
    char *sensor = must_format("%s", plan->camera->sensor->name);

    text_make_plain(sensor);
    printf("# Start-up of %s on %s at %s, in mode %s\n", sensor, plan->map->chip,
           frequency_label((double)plan->camera->clock_hz).text, plan->settings.mode->name);
    if (node_count(&names))
        printf("# Guessed positions in use: %s\n", plain_text(&names).text);
    json_object_put(unconfirmed);
    free(sensor);
}

static enum exit_status compile(struct cli *cli)
{
    struct error error;
    struct plan *plan = plan_open(cli->words[0], &error);
    if (!plan)
        return report_error(cli, &error);

    struct steps *steps = must_alloc(1, sizeof *steps);
    plan_set_power(plan, POWER_ON, 0, steps);
    if (cli->json) {
        json_object *out = json_object_new_object();

        add_writes(put_array(out, "writes"), steps, 0);
        put(out, "unconfirmed", chip_unconfirmed(plan->chip));
        puts(json_line(out));
        json_object_put(out);
    } else {
        print_heading(plan);
        table_print(stdout, plan->chip, steps);
    }
    free(steps);
    plan_free(plan);
    return EXIT_DONE;
}

const struct command file_commands[] = {
    {"compile", "CAMERA", "Prints a camera's whole start-up as a register table.", 1, 1,
     .run = compile},
    {"wave", "CAMERA -o OUT.vcd [OPTION]...",
     "Simulates a camera, and writes its pins to a file.\n"
     "  --mode MODE      in place of the start-up mode\n"
     "  --fields N       how many; two frames if not given, or until the shot has ended\n"
     "  --pixel-clocks   include the H clocks, RG, SHP and SHD\n"
     "  --expose T       take a shot; --count, --delay, --interval, --strobe, --shutter,\n"
     "                   --vsub and --fine are as for 'expose'",
     1, 1, "output mode fields expose count delay interval",
     "pixel_clocks strobe shutter vsub fine", wave_command},
    {0},
};
