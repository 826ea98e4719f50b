/*
 * Strobe, shutter and SUBSW. A round that the frame counter can count gets all its points at once,
 * and the chip makes them whatever becomes of the daemon. Any other gets each field's points in
 * turn.
 */
#include "lib/chips/vsp01m/vsp01m.h"

static bool is_counted(const struct vsp01m *self, const struct shot *shot)
{
    return self->has_follow_vas && !shot->request.bulb && !shot->request.stop_clocks &&
           shot_busy_steps(shot) < self->most_frames;
}

bool vsp01m_fit_shot(const struct chip *chip, const struct timeline *timeline, struct shot *shot,
                     struct error *error)
{
    const struct vsp01m *self = vsp01m_of(chip);

    (void)timeline;
    shot->held = shot->request.bulb;
    if (shot->request.flash_count < 2 || is_counted(self, shot))
        return true;
    return bad_parameter(error, "strobe", "must be one flash %s, not %zu",
                         shot->request.bulb ? "in a bulb exposure"
                                            : "in a round of 63 fields or more",
                         shot->request.flash_count);
}

void vsp01m_set_point(struct vsp01m *self, const struct point_regs *regs, struct position at,
                      bool level)
{
    struct shadow *shadow = &self->chip.shadow;

    wide_set(shadow, &regs->frame, at.field + 1);
    wide_set(shadow, &regs->line, at.line + 1);
    wide_set(shadow, &regs->pixel, max64(at.pixel + self->pixel_offset, self->first_count));
    wide_set(shadow, &regs->level, level);
}

/* The edges of a round, from its step 0 on. Its last ones count only if the daemon stalls. */
static size_t round_edges(const struct shot *shot, enum output output, bool away,
                          struct position *edges)
{
    bool flashes = output == OUTPUT_STROBE && shot->request.flash_count > 1;
    const struct window *windows = flashes ? shot->flashes : &shot->windows[output];
    size_t count = 0;

    for (size_t i = 0; shot->request.uses[output] && i < (flashes ? shot->request.flash_count : 1);
         i++) {
        if (!away)
            edges[count++] = windows[i].from;
        if (!shot->camera->outputs[output].keep_on)
            edges[count++] = windows[i].to;
    }
    return count;
}

static void set_output(struct vsp01m *self, enum output output, const struct timeline *timeline,
                       bool whole_round)
{
    const struct output_regs *regs = &self->regs.outputs[output];
    const struct output_plan *plan = &timeline->next.outputs[output];
    bool level = self->chip.camera->outputs[output].rest != plan->away;
    struct position edges[STROBE_POINTS];
    size_t count = plan->edge_count;

    for (size_t i = 0; i < count; i++)
        edges[i] = (struct position){0, plan->edges[i].line, plan->edges[i].pixel};
    if (whole_round)
        count = round_edges(&timeline->shot, output, plan->away, edges);

    shadow_set(&self->chip.shadow, regs->initial, level);
    for (size_t i = 0; i < regs->point_count; i++) {
        level = !level;
        if (i < count)
            vsp01m_set_point(self, &regs->points[i], edges[i], level);
        else
            wide_set(&self->chip.shadow, &regs->points[i].frame, 0);
    }
}

bool vsp01m_set_outputs(struct vsp01m *self, const struct timeline *timeline)
{
    const struct shot *shot = &timeline->shot;
    int64_t field = timeline->next.number,
            step = timeline->next.in_shot ? shot_step(shot, field) : 0;
    bool counted = timeline->next.in_shot && shot_uses_outputs(shot) && is_counted(self, shot) &&
                   step < shot_busy_steps(shot) && shot_frame_at(shot, field, step) >= 0;

    for (size_t i = 0; i < OUTPUT_COUNT && !(counted && step > 0); i++) {
        if (self->regs.outputs[i].initial)
            set_output(self, (enum output)i, timeline, counted);
    }
    return counted && step > 0;
}
