/* cmocka, with the headers that it needs first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_contains(text, part) \
    do { \
        const char *whole_ = (text); \
        if (!strstr(whole_, part)) \
            fail_msg("\"%s\" does not contain \"%s\"", whole_, part); \
    } while (0)

#define assert_near(value, expected, tolerance) \
    do { \
        long long value_ = (value), expected_ = (expected), tolerance_ = (tolerance); \
        if (value_ < expected_ - tolerance_ || value_ > expected_ + tolerance_) \
            fail_msg("%s is %lld, not within %lld of %lld", #value, value_, tolerance_, \
                     expected_); \
    } while (0)
