#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "client/cli.h"

int main(int argc, char **argv)
{
    struct cli cli = {.params = json_object_new_object()};
    enum exit_status status = parse_arguments(&cli, argc, argv);

    if (status == EXIT_DONE && cli.command)
        status = cli.command->run(&cli);
    ccdtg_free(cli.camera);
    json_object_put(cli.params);

    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "ccdtgctl: cannot write the output: %s\n", strerror(errno));
        return EXIT_REFUSED;
    }
    return (int)status;
}
