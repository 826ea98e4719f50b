#include "tests/support/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/base/text.h"
#include "tests/support/unit.h"

static char folder[] = "/tmp/ccdtg-test-XXXXXX";
static char **kept;
static size_t kept_count;

static const char *keep(char *text)
{
    kept = must_grow(kept, kept_count + 1, sizeof *kept);
    return kept[kept_count++] = text;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place)
{
    (void)status;
    (void)type;
    (void)place;
    return remove(path);
}

static void remove_folder(void)
{
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    static bool made;

    if (!made) {
        assert_non_null(mkdtemp(folder));
        atexit(remove_folder);
        made = true;
    }
    return keep(must_format("%s/%s", folder, name));
}

const char *scratch_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "w");

    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *scratch_file(const char *name, const char *text)
{
    return scratch_bytes(name, text, strlen(text));
}

const char *example_path(const char *name)
{
    return keep(must_format("%s/etc/%s", getenv("SOURCE_DIR") ? getenv("SOURCE_DIR") : ".", name));
}

static bool replace(char **text, const char *old, const char *new)
{
    const char *at = strstr(*text, old);

    if (at) {
        char *edited = must_format("%.*s%s%s", (int)(at - *text), *text, new, at + strlen(old));

        free(*text);
        *text = edited;
    }
    return at != NULL;
}

const char *edited_example(const char *name, ...)
{
    struct error error;
    char *text = text_read(example_path(name), &error), *etc = realpath(example_path(""), NULL);
    va_list edits;

    assert_non_null(text);
    va_start(edits, name);
    for (const char *old; (old = va_arg(edits, const char *));) {
        if (!replace(&text, old, va_arg(edits, const char *)))
            fail_msg("%s has no %s", name, old);
    }
    va_end(edits);
    replace(&text, "../sensors", keep(must_format("%s/sensors", etc)));

    const char *path = scratch_file(strrchr(name, '/') + 1, text);
    free(text);
    free(etc);
    return path;
}
