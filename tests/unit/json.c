/* Our reader and writer of JSON, held against json-c's; and numbers, against libc's. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "lib/base/document.h"
#include "lib/base/json_out.h"
#include "lib/base/json_write.h"
#include "lib/base/units.h"
#include "tests/support/random.h"
#include "tests/support/unit.h"

#define ONE_OF(list) list[random_below(COUNT_OF(list))]

static void put_random_string(struct buffer *text, size_t mark)
{
    static const char *const pieces[] = {"a",
                                         " ",
                                         "/",
                                         "\\/",
                                         "\\\"",
                                         "\\\\",
                                         "\\b\\f\\n\\r\\t",
                                         "\\u0001",
                                         "\\u001F",
                                         "\\u00e9",
                                         "\\u20AC",
                                         "\x7F",
                                         "\u00E9",
                                         "\U0001F600",
                                         "{",
                                         "\\ud83d\\ude00",
                                         "\\udc00",
                                         "\\ud800x"};

    buffer_put(text, "\"");
    buffer_put(text, integer_label((int64_t)mark).text);
    for (int64_t left = random_below(5); left > 0; left--)
        buffer_put(text, ONE_OF(pieces));
    buffer_put(text, "\"");
}

static void put_random_value(struct buffer *text, int depth)
{
    static const char *const spaces[] = {"", "", " ", "\r\n\t"};
    static const char *const plain[] = {"true",
                                        "false",
                                        "null",
                                        "0",
                                        "-0",
                                        "-12",
                                        "0.10",
                                        "1e3",
                                        "-2.5E-7",
                                        "1e999",
                                        "9223372036854775807",
                                        "9223372036854775808",
                                        "-9223372036854775808",
                                        "18446744073709551615"};
    int64_t kind = random_below(depth < 4 ? 4 : 2);

    buffer_put(text, ONE_OF(spaces));
    if (kind == 0) {
        buffer_put(text, ONE_OF(plain));
    } else if (kind == 1) {
        put_random_string(text, 0);
    } else {
        buffer_put(text, kind == 2 ? "[" : "{");
        for (size_t i = 0, count = (size_t)random_below(5); i < count; i++) {
            buffer_put(text, i ? "," : "");
            if (kind == 3) {
                put_random_string(text, i);
                buffer_put(text, ":");
            }
            put_random_value(text, depth + 1);
        }
        buffer_put(text, kind == 2 ? "]" : "}");
    }
    buffer_put(text, ONE_OF(spaces));
}

TEST(random_texts_are_read_and_written_as_json_c_does)
{
    random_seed(1);
    for (int i = 0; i < 5000; i++) {
        struct buffer text = {0}, written = {0};
        json_object *ours;
        struct error error;

        put_random_value(&text, 0);
        if (!message_parse(text.at, text.length, &ours, &error))
            fail_msg("%s: %s", text.at, error.message);

        json_object *theirs = json_tokener_parse(text.at);
        json_write(&written, ours);
        assert_true(json_object_equal(ours, theirs));
        assert_string_equal(written.at, json_line(theirs));
        json_object_put(ours);
        json_object_put(theirs);
        free(text.at);
        free(written.at);
    }
}

TEST(each_flaw_is_named_with_its_place)
{
    static const char *const cases[][2] = {
        {"", "byte 0: unexpected end; expected a value"},
        {"[1 2]", "byte 3: unexpected text: 2; expected a comma or ]"},
        {"[1,]", "byte 3: unexpected text: ]; expected a value"},
        {"{\"a\": 1 \"b\": 2}", "byte 8: unexpected text: \"b\":; expected a comma or }"},
        {"{a: 1}", "byte 1: unexpected text: a:; expected a key in double quotes"},
        {"{\"a\" 1}", "byte 5: unexpected text: 1; expected a colon"},
        {"{} x", "byte 3: unexpected text: x; expected nothing more"},
        {"[01]", "byte 1: unexpected text: 01"},
        {"[-]", "byte 1: unexpected text: -"},
        {"[1.]", "byte 2: unexpected text: ."},
        {"[1e+]", "byte 2: unexpected text: e+"},
        {"[True]", "byte 1: unexpected text: True"},
        {"\"C:\\ccd\"", "byte 3: a string has an unknown escape"},
        {"\"\\u12\"", "byte 1: a string has an unknown escape"},
        {"\"\\", "byte 1: a string has an unknown escape"},
        {"\"a\tb\"", "byte 2: a string holds a control character"},
        {"\"\\u0000\"", "byte 1: a string holds a control character"},
        {"\"\xC3(\"", "byte 1: a string is not UTF-8"},
        {"\"open", "byte 5: a string is not closed"},
        {"{\"a\": [{\"b\": 1, \"\\u0062\": 2}]}", "byte 16: a[0].b is given twice"}};
    json_object *value;
    struct error error;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_false(message_parse(cases[i][0], strlen(cases[i][0]), &value, &error));
        assert_int_equal(error.kind, ERROR_PARSE);
        assert_contains(error.message, cases[i][1]);
        assert_null(value);
    }
    assert_false(message_parse("1\0", 2, &value, &error));
}

/* The refusal of `before`, `times` times `each`, then `after` as often; or NULL. */
static const char *flaw_of(const char *before, const char *each, const char *after, int times)
{
    static struct error error;
    struct buffer text = {0};
    json_object *value;

    buffer_put(&text, before);
    for (int i = 0; i < 2 * times; i++)
        buffer_put(&text, i < times ? each : after);
    buffer_put(&text, "]");

    bool ok = message_parse(text.at, text.length, &value, &error);
    json_object_put(value);
    free(text.at);
    return ok ? NULL : error.message;
}

TEST(each_limit_lies_where_the_manual_says)
{
    assert_null(flaw_of("[", "[", "]", 31));
    assert_contains(flaw_of("[", "[", "]", 32), "32 deep");
    assert_null(flaw_of("[0", ",{}", "", 10000));
    assert_contains(flaw_of("[0", ",{}", "", 10001), "10000 objects");
    assert_null(flaw_of("[0", ",0", "", 100000 - 2));
    assert_contains(flaw_of("[0", ",0", "", 100000 - 1), "100000 values");
}

TEST(a_value_is_found_on_its_line)
{
    struct error error;
    struct document *document =
        document_parse("f", "\n{ // 2\n\"a\": [1,\n{\"b\":\nnull},],\n/* \n */ \"c\": 7}", &error);

    assert_int_equal(document_line(document, ""), 2);
    assert_int_equal(document_line(document, "a[0]"), 3);
    assert_int_equal(document_line(document, "a[1].b"), 4);
    assert_int_equal(document_line(document, "a[1].absent"), 4);
    assert_int_equal(document_line(document, "c"), 7);
    document_free(document);
}

TEST(numbers_and_moments_are_written_as_libc_does)
{
    char expected[64];

    random_seed(2);
    for (int i = 0; i < 100000; i++) {
        int64_t whole = (random_below(INT64_C(1) << 47) - (INT64_C(1) << 46)) >> random_below(46);
        double number = (double)whole / (one_in(2) ? pow(10, (double)random_below(14)) : 1023);
        int64_t ns = random_below(INT64_C(7) << 30) * NS_PER_S + random_below(NS_PER_S);
        time_t seconds = (time_t)(ns / NS_PER_S);
        struct tm parts;

        snprintf(expected, sizeof expected, "%" PRId64, whole);
        assert_string_equal(integer_label(whole).text, expected);
        snprintf(expected, sizeof expected, "%.12g", number);
        assert_string_equal(number_label(number).text, expected);
        strftime(expected, sizeof expected, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
        append(expected, sizeof expected, ".%09" PRId64 "Z", ns % NS_PER_S);
        assert_string_equal(utc_label(ns).text, expected);
    }
    assert_string_equal(integer_label(INT64_MIN).text, "-9223372036854775808");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_texts_are_read_and_written_as_json_c_does),
        cmocka_unit_test(each_flaw_is_named_with_its_place),
        cmocka_unit_test(each_limit_lies_where_the_manual_says),
        cmocka_unit_test(a_value_is_found_on_its_line),
        cmocka_unit_test(numbers_and_moments_are_written_as_libc_does),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
