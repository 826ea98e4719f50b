#include "lib/camera/edges.h"

int64_t pattern_first_toggle(const struct pattern *pattern)
{
    int64_t first = -1;

    for (const struct toggles *each = pattern->toggles; each < pattern->toggles + MAX_SIGNALS;
         each++) {
        if (each->count && (first < 0 || each->at[0] < first))
            first = each->at[0];
    }
    return first;
}

int64_t pattern_last_toggle(const struct pattern *pattern)
{
    int64_t last = -1;

    for (const struct toggles *each = pattern->toggles; each < pattern->toggles + MAX_SIGNALS;
         each++) {
        if (each->count)
            last = max64(last, each->at[each->count - 1]);
    }
    return last;
}

size_t pattern_most_toggles(const struct pattern *pattern)
{
    size_t most = 0;

    for (size_t i = 0; i < MAX_SIGNALS; i++)
        most = pattern->toggles[i].count > most ? pattern->toggles[i].count : most;
    return most;
}

int64_t sequence_most_repeats(const struct sequence *sequence)
{
    int64_t most = 0;

    for (size_t i = 0; i < sequence->alternation; i++)
        most = max64(most, sequence->repeats[i]);
    return most;
}

int64_t sequence_pixel(const struct sequence *sequence, int64_t repeat, int64_t toggle)
{
    int64_t pixel = sequence->start_pixel + repeat * sequence->pattern->length_pixels +
                    toggle * max64(sequence->multiplier, 1);

    for (size_t i = 0; i < sequence->holds.count; i++) {
        struct span hold = sequence->holds.at[i];

        if (pixel >= hold.from)
            pixel += hold.to - hold.from;
    }
    return pixel;
}

int64_t sequence_last_pixel(const struct sequence *sequence)
{
    int64_t last = pattern_last_toggle(sequence->pattern),
            repeats = sequence_most_repeats(sequence);

    return last < 0 || repeats == 0 ? -1 : sequence_pixel(sequence, repeats - 1, last);
}
