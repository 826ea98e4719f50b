#include "lib/base/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/builtin.h"

static bool is_builtin(const char *path)
{
    return strncmp(path, BUILTIN_PREFIX, strlen(BUILTIN_PREFIX)) == 0;
}

static FILE *open_file(const char *path)
{
    if (!is_builtin(path))
        return fopen(path, "rbe");
    for (const struct builtin_file *file = builtin_files; file->name; file++) {
        if (strcmp(file->name, path + strlen(BUILTIN_PREFIX)) == 0)
            return fmemopen((void *)file->bytes, file->size, "rb");
    }
    errno = ENOENT;
    return NULL;
}

/* Reads into TEXT_MAX_BYTES + 1 bytes. */
static bool read_bytes(const char *path, char *bytes, size_t *size, struct error *error)
{
    FILE *file = open_file(path);
    if (!file)
        return failure(error, ERROR_IO, "%s: %s", path, strerror(errno));

    *size = fread(bytes, 1, TEXT_MAX_BYTES + 1, file);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return failure(error, ERROR_IO, "%s: %s", path, strerror(cause));
    if (*size > TEXT_MAX_BYTES)
        return failure(error, ERROR_LIMIT, "%s: the file is larger than 1 MiB", path);
    return true;
}

/* With no mark, the zero half of the first character tells: our files begin in ASCII. */
static const char *utf16_encoding(const char *bytes, size_t size)
{
    if (size < 2)
        return NULL;
    if (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (memcmp(bytes, "\xFE\xFF", 2) == 0 || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

/* Replaces *bytes with its UTF-8 form. */
static bool convert(char **bytes, size_t *size, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;

    size_t room = *size * 2;
    char *converted = must_alloc(room + 1, 1), *in = *bytes, *out = converted;
    bool whole = iconv(converter, &in, size, &out, &room) != (size_t)-1;

    iconv_close(converter);
    free(*bytes);
    *bytes = converted;
    *size = (size_t)(out - converted);
    return whole;
}

static void tidy(char *text)
{
    static const char byte_order_mark[] = "\uFEFF", dos_end_of_file[] = "\x1A";
    const char *in = text;

    while (strncmp(in, byte_order_mark, strlen(byte_order_mark)) == 0)
        in += strlen(byte_order_mark);
    for (; *in && strcmp(in, dos_end_of_file) != 0; in++) {
        if (*in != '\r')
            *text++ = *in;
        else if (in[1] != '\n' && strncmp(in + 1, "\r\n", 2) != 0)
            *text++ = '\n';
    }
    *text = '\0';
}

char *text_read(const char *path, struct error *error)
{
    char *text = must_alloc(TEXT_MAX_BYTES + 1, 1);
    size_t size;

    if (!read_bytes(path, text, &size, error)) {
        free(text);
        return NULL;
    }

    const char *encoding = utf16_encoding(text, size);
    if ((encoding && !convert(&text, &size, encoding)) || memchr(text, '\0', size)) {
        error_set(error, ERROR_PARSE, "%s: this is not text in UTF-8 or UTF-16", path);
        free(text);
        return NULL;
    }
    tidy(text);
    return text;
}

char *path_beside(const char *holder, const char *name)
{
    const char *slash = strrchr(holder, '/');
    char *path;

    if (name[0] == '/' || is_builtin(name) || !slash)
        path = must_format("%s", name);
    else if (is_builtin(holder) && strncmp(name, "../", 3) == 0)
        path = must_format(BUILTIN_PREFIX "%s", name + 3);
    else
        path = must_format("%.*s/%s", (int)(slash - holder), holder, name);

    /* A name written on Windows. */
    size_t length = strlen(path), own = (size_t)min64((int64_t)strlen(name), (int64_t)length);
    for (char *at = path + length - own; (at = strchr(at, '\\'));)
        *at = '/';
    return path;
}

size_t utf8_length(const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;

    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return 0;

    size_t length = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

void text_make_plain(char *text)
{
    while (*text) {
        const unsigned char *bytes = (unsigned char *)text;
        size_t length = utf8_length(text);
        bool control = bytes[0] < ' ' || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);

        if (length == 0 || control)
            *text++ = '?';
        else
            text += length;
    }
}
