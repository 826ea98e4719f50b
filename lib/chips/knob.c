#include "lib/chips/knob.h"

#include <math.h>

double knob_value(const struct knob *knob, size_t step)
{
    return knob->values ? knob->values[step] : knob->least + knob->step * (double)step;
}

uint32_t knob_code(const struct knob *knob, size_t step)
{
    return knob->codes ? knob->codes[step] : (uint32_t)step;
}

static bool listed_step(const struct knob *knob, double value, uint16_t *step, struct error *error)
{
    struct hint choices = {""};

    for (size_t i = 0; i < knob->count; i++) {
        if (fabs(knob->values[i] - value) < 1e-6) {
            *step = (uint16_t)i;
            return true;
        }
        append(choices.text, sizeof choices.text, "%s%g", i ? ", " : "", knob->values[i]);
    }
    return bad_parameter(error, knob->name, "must be one of %s, not %g", choices.text, value);
}

bool knob_step(const struct knob *knob, double value, uint16_t *step, struct error *error)
{
    if (knob->values)
        return listed_step(knob, value, step, error);

    /* A data sheet's rounded limit lies less than a step outside the exact one. */
    double exact = (value - knob->least) / knob->step;
    if (exact <= -1 || exact >= (double)knob->count)
        return bad_parameter(error, knob->name, "must be from %g to %g, not %g", knob->least,
                             knob_value(knob, knob->count - 1), value);
    *step = (uint16_t)clamp64(llround(exact), 0, (int64_t)knob->count - 1);
    return true;
}

bool knob_step_of_code(const struct knob *knob, uint32_t code, uint16_t *step)
{
    for (size_t i = 0; i < knob->count; i++) {
        if (knob_code(knob, i) == code) {
            *step = (uint16_t)i;
            return true;
        }
    }
    return false;
}
