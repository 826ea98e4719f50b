/* The serial wire, as a chip's shift register sees it. */
#pragma once

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

/* The bytes come most significant bit first, and the chip takes its first bit as the least. */
static inline uint32_t shift_in(const uint8_t *bytes, size_t first_bit, unsigned width)
{
    uint32_t value = 0;

    for (unsigned i = 0; i < width; i++) {
        size_t bit = first_bit + i;

        if (bytes[bit / CHAR_BIT] >> (CHAR_BIT - 1 - bit % CHAR_BIT) & 1)
            value |= 1U << i;
    }
    return value;
}
