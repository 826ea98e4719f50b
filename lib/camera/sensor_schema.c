#include "lib/camera/limits.h"

#define ANY_COUNT 65535

#define SPAN(key, summary) \
    { \
        key, SCHEMA_ARRAY, summary, RANGE(2, 2), .item = &pixel \
    }

static const struct schema pixel = {NULL, SCHEMA_INTEGER, RANGE(0, ANY_COUNT)};
static const struct schema span = {NULL, SCHEMA_ARRAY, RANGE(2, 2), .item = &pixel};
static const struct schema level = {NULL, SCHEMA_INTEGER, RANGE(0, 1)};

static const struct schema signal = {
    NULL, SCHEMA_OBJECT,
    MEMBERS({"kind", SCHEMA_STRING, REQUIRED, CHOICES("transfer", "gate", "substrate")},
            {"idle", SCHEMA_INTEGER, "The level between pulses, at the V-driver's input.", REQUIRED,
             RANGE(0, 1)},
            SPAN("pulse", "The substrate pulse in a line: [from, to]."),
            {"lines", SCHEMA_INTEGER,
             "The most lines with that pulse before an exposure; all if absent.",
             RANGE(1, ANY_COUNT)})};

static const struct schema pattern = {
    NULL, SCHEMA_OBJECT,
    MEMBERS({"length", SCHEMA_INTEGER, "Pixels from one repeat to the next.", REQUIRED,
             RANGE(1, ANY_COUNT)},
            {"start", SCHEMA_OBJECT, "Signals that begin away from idle.", .item = &level},
            {"toggles", SCHEMA_OBJECT, "Each signal's edges, in pixels from the pattern's start.",
             REQUIRED, ITEM(NULL, SCHEMA_ARRAY, RANGE(0, MAX_TOGGLES), .item = &pixel)})};

#define HBLK_EDGES SCHEMA_ARRAY, RANGE(0, MAX_TOGGLES), .item = &pixel

static const struct schema sequence = {
    NULL, SCHEMA_OBJECT,
    MEMBERS({"length", SCHEMA_INTEGER, "Pixels in the line.", REQUIRED, RANGE(16, ANY_COUNT)},
            {"pattern", SCHEMA_STRING, .summary = "With none, the vertical clocks rest."},
            {"start", SCHEMA_INTEGER, "The pixel where the pattern begins.", RANGE(0, ANY_COUNT)},
            {"repeats", SCHEMA_EITHER, "How often it runs; 1 if absent. A list goes line by line.",
             MEMBERS({NULL, SCHEMA_INTEGER, RANGE(1, ANY_COUNT)},
                     {NULL, SCHEMA_ARRAY, RANGE(2, MAX_ALTERNATION), .item = &pixel})},
            {"multiplier", SCHEMA_INTEGER, "Stretches the pattern, which then runs once.",
             RANGE(1, ANY_COUNT)},
            {"hold", SCHEMA_ARRAY, "[from, to] in the line, during which the pattern pauses.",
             RANGE(0, MAX_SPANS), .item = &span},
            {"hblk", SCHEMA_EITHER, "Where the H clocks stop and start again, in pairs.",
             MEMBERS({NULL, HBLK_EDGES},
                     {NULL, SCHEMA_OBJECT,
                      MEMBERS({"even", HBLK_EDGES, REQUIRED}, {"odd", HBLK_EDGES, REQUIRED})})},
            SPAN("clpob", "The optical black clamp: [from, to]."),
            SPAN("clpdm", "The dummy-pixel clamp: [from, to]."),
            SPAN("hdiv", "Where the H clocks run slowly: [from, to]."),
            SPAN("pblk", "Preblanking: [from, to]."))};

static const struct schema region = {
    NULL, SCHEMA_OBJECT,
    MEMBERS({"line", SCHEMA_INTEGER, "Its first line.", REQUIRED, RANGE(0, ANY_COUNT)},
            {"sequence", SCHEMA_STRING, REQUIRED},
            {"sweep", SCHEMA_BOOL, .summary = "The repeats run once, on across line ends."},
            {"zoom", SCHEMA_BOOL,
             .summary = "A setting says how many of the sweep's repeats are made."})};

static const struct schema gate[] = {
    {"line", SCHEMA_INTEGER, REQUIRED, RANGE(0, ANY_COUNT)},
    {"second_line", SCHEMA_INTEGER, "A later line with the same pulses.", RANGE(1, ANY_COUNT)},
    {"pulses", SCHEMA_OBJECT, "[from, to] in that line, by gate signal.", REQUIRED,
     RANGE(1, MAX_SIGNALS), .item = &span},
    {"pattern", SCHEMA_STRING, .summary = "A second pattern, which runs only in the gate line."},
    {"start", SCHEMA_INTEGER, "The pixel where that begins.", RANGE(0, ANY_COUNT)},
    {0},
};

static const struct schema field = {
    NULL, SCHEMA_OBJECT,
    MEMBERS(
        {"lines", SCHEMA_INTEGER, REQUIRED, RANGE(4, ANY_COUNT)},
        {"regions", SCHEMA_ARRAY, REQUIRED, RANGE(1, MAX_REGIONS), .item = &region},
        {"gate", SCHEMA_OBJECT, "The transfer from the photodiodes.", REQUIRED, .members = gate},
        {"clpob_masks", SCHEMA_ARRAY, "[first, last] of lines that have no clamp.",
         RANGE(0, MAX_SPANS), .item = &span})};

static const struct schema mode = {
    NULL, SCHEMA_OBJECT,
    MEMBERS({"fields", SCHEMA_ARRAY, "The fields that read one frame, in order.", REQUIRED,
             RANGE(1, MAX_MODE_FIELDS), ITEM(NULL, SCHEMA_STRING)},
            {"exposure_field", SCHEMA_STRING,
             .summary = "With several fields: the one that runs while a shot exposes."})};

const struct schema sensor_schema = {
    "sensor", SCHEMA_OBJECT, "The timing of a CCD, for ccdtg.",
    MEMBERS(FORMAT_MEMBERS, {"name", SCHEMA_STRING, REQUIRED},
            {"default_mode", SCHEMA_STRING,
             "The start-up mode, unless the camera names one. The first if absent."},
            {"limits", SCHEMA_OBJECT, "What the sensor cannot bear.", .members = limit_members},
            {"signals", SCHEMA_OBJECT, REQUIRED, RANGE(1, MAX_SIGNALS), .item = &signal},
            {"patterns", SCHEMA_OBJECT, REQUIRED, RANGE(1, MAX_ENTRIES), .item = &pattern},
            {"sequences", SCHEMA_OBJECT, REQUIRED, RANGE(1, MAX_ENTRIES), .item = &sequence},
            {"fields", SCHEMA_OBJECT, REQUIRED, RANGE(1, MAX_ENTRIES), .item = &field},
            {"modes", SCHEMA_OBJECT, REQUIRED, RANGE(1, MAX_ENTRIES), .item = &mode})};
