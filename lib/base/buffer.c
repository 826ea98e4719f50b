#include "lib/base/buffer.h"

#include "lib/base/util.h"

/* Most messages fit, and malloc has its quickest path up to about this size. */
enum { FIRST_ROOM = 1000 };

void buffer_grow(struct buffer *buffer, size_t length)
{
    size_t room = buffer->length + length + 1 + buffer->length / 2;

    buffer->room = room < FIRST_ROOM ? FIRST_ROOM : room;
    buffer->at = must_grow(buffer->at, buffer->room, 1);
}
