/* Talking to the daemon, and telling the user what went wrong. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "client/cli.h"
#include "lib/base/text.h"

static void complain(const char *message)
{
    struct plain plain;

    snprintf(plain.text, sizeof plain.text, "%s", message);
    text_make_plain(plain.text);
    fprintf(stderr, "ccdtgctl: %s\n", plain.text);
}

enum exit_status wrong_usage(const struct cli *cli, const char *format, ...)
{
    char message[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    complain(message);
    if (cli->command)
        fprintf(stderr, "Usage: ccdtgctl %s %s\n", cli->command->name, cli->command->usage);
    else
        fputs("Try 'ccdtgctl --help'.\n", stderr);
    return EXIT_USAGE;
}

/* A script gets the error on standard output too, where it expected the result. */
static void tell(const struct cli *cli, const char *kind, const char *parameter,
                 const char *message)
{
    complain(message);
    if (!cli->json)
        return;

    json_object *out = json_object_new_object(), *error = put_object(out, "error");
    struct plain plain;
    snprintf(plain.text, sizeof plain.text, "%s", message);
    text_make_plain(plain.text);
    put_string(error, "kind", kind);
    put_string(error, "parameter", *parameter ? parameter : NULL);
    put_string(error, "message", plain.text);
    puts(json_line(out));
    json_object_put(out);
}

enum exit_status report_error(const struct cli *cli, const struct error *error)
{
    tell(cli, error_kind_names[error->kind], error->parameter, error->message);
    return EXIT_REFUSED;
}

enum exit_status report_failure(const struct cli *cli, int status)
{
    bool refused = status == -EREMOTEIO;

    struct plain message = {""};

    append(message.text, sizeof message.text, "%s%s%s", cli->address_count > 1 ? cli->address : "",
           cli->address_count > 1 ? ": " : "", ccdtg_error_message(cli->camera));
    tell(cli, refused ? ccdtg_error_kind(cli->camera) : "no_daemon",
         ccdtg_error_parameter(cli->camera), message.text);
    if (status == -ENOENT || status == -ECONNREFUSED)
        fputs("Is it running? 'ccdtgd --sim' starts one with no hardware.\n", stderr);
    return refused ? EXIT_REFUSED : status == -EINVAL ? EXIT_USAGE : EXIT_NO_DAEMON;
}

static enum exit_status take_reply(const struct cli *cli, int status, struct ccdtg_reply *reply,
                                   json_object **json)
{
    *json = status == 0 ? json_tokener_parse(ccdtg_reply_json(reply)) : NULL;
    ccdtg_reply_free(reply);
    return status == 0 ? EXIT_DONE : report_failure(cli, status);
}

enum exit_status request(struct cli *cli, const char *method, json_object *params,
                         json_object **result)
{
    struct ccdtg_reply *reply = NULL;
    int status = 0;

    *result = NULL;
    if (!cli->camera) {
        if (!(cli->camera = ccdtg_new())) {
            complain(strerror(errno));
            return EXIT_REFUSED;
        }
        status = ccdtg_connect(cli->camera, cli->address);
        if (cli->waits_long)
            ccdtg_set_timeout(cli->camera, -1);
    }
    if (status == 0)
        status = ccdtg_call(cli->camera, method, params ? json_line(params) : NULL, &reply);
    return take_reply(cli, status, reply, result);
}

enum exit_status next_event(struct cli *cli, int timeout_ms, json_object **event)
{
    struct ccdtg_reply *reply;
    int status = ccdtg_next_event(cli->camera, timeout_ms, &reply);

    *event = NULL;
    return status == -ETIMEDOUT ? EXIT_DONE : take_reply(cli, status, reply, event);
}

enum exit_status query(struct cli *cli, const char *method, printer *print)
{
    json_object *result;
    enum exit_status status = request(cli, method, cli->params, &result);
    struct node node = node_of_request(result);

    if (status == EXIT_DONE && cli->json) {
        puts(json_line(result));
    } else if (status == EXIT_DONE) {
        print(&node);
        print_writes(&node);
    }
    json_object_put(result);
    return status;
}

enum exit_status change(struct cli *cli, const char *method, printer *print)
{
    if (cli->dry_run)
        put_bool(cli->params, "dry_run", true);
    return query(cli, method, print);
}
