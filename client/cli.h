/* What the files of ccdtgctl share. */
#pragma once

#include "lib/base/json_out.h"
#include "lib/base/node.h"
#include "lib/base/units.h"
#include "lib/client/ccdtg.h"

enum exit_status { EXIT_DONE, EXIT_REFUSED, EXIT_USAGE, EXIT_NO_DAEMON };

#define MAX_WORDS_GIVEN 32
#define MAX_BOARDS 32

struct command;

struct cli {
    const struct command *command;
    const char *address; /* the one in use, or NULL */
    const char *addresses[MAX_BOARDS];
    size_t address_count;
    bool json, dry_run;
    bool waits_long;                    /* calls have no deadline */
    const char *words[MAX_WORDS_GIVEN]; /* the arguments that are not options */
    size_t word_count;
    json_object *params; /* from --KEY VALUE, --KEY=VALUE, KEY=VALUE and --SWITCH */
    struct ccdtg *camera;
};

struct command {
    const char *name;
    const char *usage; /* what follows the name */
    const char *summary;
    size_t least_words, most_words;
    const char *options;  /* those with a value, parted by spaces; "*" for any */
    const char *switches; /* those that need none */
    enum exit_status (*run)(struct cli *cli);
    bool takes_all_boards; /* or else it is run for each in turn */
};

/* Each ends with {0}. */
extern const struct command camera_commands[], shot_commands[], output_commands[], raw_commands[],
    file_commands[];

enum exit_status doctor_command(struct cli *cli);
enum exit_status setup_command(struct cli *cli);

/* arguments.c */
enum exit_status parse_arguments(struct cli *cli, int argc, char **argv);
/* A number, true, false, a list or an object if the text is one in JSON; or else a string. */
json_object *value_of(const char *text);

/* A copy for one of several boards. Free its `camera`. */
struct cli cli_for_board(const struct cli *cli, size_t index);

/* session.c: these print the error, and return the exit status for it. */
enum exit_status wrong_usage(const struct cli *cli, const char *format, ...) PRINTF_LIKE(2);
enum exit_status report_error(const struct cli *cli, const struct error *error);
enum exit_status report_failure(const struct cli *cli, int status);

/* Connects if need be. *result is the caller's to put. */
enum exit_status request(struct cli *cli, const char *method, json_object *params,
                         json_object **result);
/* The next event as JSON, or NULL if the time has passed. */
enum exit_status next_event(struct cli *cli, int timeout_ms, json_object **event);

typedef void printer(const struct node *result);

/* Calls with cli->params, and prints the result: by `print` for people, unless --json. */
enum exit_status query(struct cli *cli, const char *method, printer *print);
/* The same for a method that takes dry_run. */
enum exit_status change(struct cli *cli, const char *method, printer *print);

/* print.c */
void print_row(const char *label, const char *format, ...) PRINTF_LIKE(2);
/* The daemon's text, made safe for a terminal. */
struct plain {
    char text[2048];
};
struct plain plain_text(const struct node *value);
struct plain text_of(const struct node *object, const char *key);
struct label time_of(const struct node *object, const char *key);
/* " (asked for 10ms)" if the reply has that under "requested". */
struct plain asked_note(const struct node *result, const char *key, bool is_time);
/* ", from field 12" if the reply has a field. */
struct label from_field(const struct node *result);
void print_writes(const struct node *result);
void print_shot_timing(const struct node *timing);
