#include "daemon/log/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <systemd/sd-journal.h>
#include <unistd.h>

#include "lib/base/text.h"

/* The variable is inherited by programs whose output has since been redirected. */
static bool is_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat own;
    char name[48];

    if (!stream || fstat(STDERR_FILENO, &own) < 0)
        return false;
    snprintf(name, sizeof name, "%ju:%ju", (uintmax_t)own.st_dev, (uintmax_t)own.st_ino);
    return strcmp(stream, name) == 0;
}

static bool send_entry(int priority, const struct log_facts *facts, const char *text)
{
    char *entry[6] = {must_format("MESSAGE=%s", text), must_format("PRIORITY=%d", priority),
                      must_format("SYSLOG_IDENTIFIER=ccdtgd")};
    struct iovec parts[COUNT_OF(entry)];
    int count = 3;

    if (facts)
        entry[count++] = must_format("CCDTG_EVENT=%s", facts->event);
    if (facts && facts->field >= 0)
        entry[count++] = must_format("CCDTG_FIELD=%" PRId64, facts->field);
    if (facts && facts->shot)
        entry[count++] = must_format("CCDTG_SHOT=%" PRId64, facts->shot);
    for (int i = 0; i < count; i++)
        parts[i] = (struct iovec){entry[i], strlen(entry[i])};

    bool sent = sd_journal_sendv(parts, count) == 0;
    for (int i = 0; i < count; i++)
        free(entry[i]);
    return sent;
}

void log_event(int priority, const struct log_facts *facts, const char *format, ...)
{
    char text[2200];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text_make_plain(text);
    if (!is_journal() || !send_entry(priority, facts, text))
        fprintf(stderr, "ccdtgd: %s\n", text);
}
