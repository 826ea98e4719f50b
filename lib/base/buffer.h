/* Text that grows. */
#pragma once

#include <string.h>

/* All zeros is empty. After any addition it ends in a zero byte, and the caller frees `at`. */
struct buffer {
    char *at;
    size_t length, room;
};

/* Makes room for that many more bytes, and the zero. */
void buffer_grow(struct buffer *buffer, size_t length);

static inline void buffer_add(struct buffer *buffer, const char *bytes, size_t length)
{
    if (buffer->length + length >= buffer->room)
        buffer_grow(buffer, length);
    memcpy(buffer->at + buffer->length, bytes, length);
    buffer->length += length;
    buffer->at[buffer->length] = '\0';
}

static inline void buffer_put(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}
