/*
 * Shots. The daemon starts each round with TRIGGER, and the chip runs it by EXPOSURE and READOUT.
 * A round too long for that is held: the daemon masks its gates, and moves the outputs by their
 * polarity bits.
 */
#include "lib/chips/ad9991/ad9991.h"

/* The idle fields that the chip demands after an operation. */
enum { IDLE_FIELDS = 1, IDLE_FIELDS_WITH_VSUB = 2 };

/* A frame within one field, with no outputs, needs only the normal shutter. */
static bool needs_trigger(const struct shot *shot)
{
    return !shot->held &&
           (shot->masked > 0 || shot->mode->field_count > 1 || shot_uses_outputs(shot));
}

static int64_t idle_fields(const struct shot *shot)
{
    return shot->request.uses[OUTPUT_VSUB] && !shot->camera->outputs[OUTPUT_VSUB].keep_on
               ? IDLE_FIELDS_WITH_VSUB
               : IDLE_FIELDS;
}

bool ad9991_fit_shot(const struct chip *chip, const struct timeline *timeline, struct shot *shot,
                     struct error *error)
{
    const struct ad9991_regs *regs = &ad9991_of(chip)->regs;

    (void)timeline;
    (void)error;
    shot->held = shot_busy_steps(shot) > min64(reg_max(regs->EXPOSURE), reg_max(regs->STROBOFF.FD));
    if (needs_trigger(shot))
        shot->least_period = shot_busy_steps(shot) + idle_fields(shot);
    return true;
}

int64_t ad9991_earliest_change(const struct chip *chip, const struct timeline *timeline,
                               int64_t least)
{
    (void)timeline;
    return max64(least, ad9991_of(chip)->next_trigger);
}

int64_t ad9991_stop_shot(struct chip *chip, const struct timeline *timeline)
{
    struct ad9991 *self = ad9991_of(chip);
    const struct shot *shot = &timeline->shot;

    /* After a late word, the operation may be later than it was booked. */
    if (self->busy_until <= shot->cut && shot->outcome != OUTCOME_FAILED)
        return 0;
    self->restart_field = shot->cut;
    return shot->cut + 1;
}

void ad9991_drop_shot(struct ad9991 *self)
{
    self->busy_until = self->next_trigger = 0;
    self->restart_field = NEVER;
    self->shutter_closed = true;
    shadow_withhold(&self->chip.shadow, self->regs.TRIGGER_EXPOSURE->address);
}

/* `flipped` shows the level of an active output while it is not, and so moves it at VD. */
static void set_polarity(struct ad9991 *self, enum output output, bool flipped)
{
    bool rest = self->chip.camera->outputs[output].rest;
    bool active = output == OUTPUT_SHUTTER ? rest : !rest;

    shadow_set(&self->chip.shadow, self->regs.POL[output], active != flipped);
}

/* Only a write of MSHUTON opens it. */
static void open_shutter(struct ad9991 *self)
{
    if (!self->shutter_closed)
        return;
    shadow_set(&self->chip.shadow, self->regs.MSHUTON_LN, 0);
    shadow_force(&self->chip.shadow, self->regs.MSHUTON_LN->address);
    self->shutter_closed = false;
}

void ad9991_rest_outputs(struct ad9991 *self)
{
    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        set_polarity(self, (enum output)i, false);
    shadow_set(&self->chip.shadow, self->regs.VSUBMODE_KEEPON, 0);
    open_shutter(self);
}

static void set_position(struct ad9991 *self, const struct position_regs *regs, struct position at)
{
    shadow_set(&self->chip.shadow, regs->FD, at.field);
    shadow_set(&self->chip.shadow, regs->LN, at.line);
    shadow_set(&self->chip.shadow, regs->PX, at.pixel);
}

static void trigger(struct ad9991 *self, int64_t field, int64_t exposure, int64_t readout,
                    const bool *outputs)
{
    const struct ad9991_regs *regs = &self->regs;
    struct shadow *shadow = &self->chip.shadow;

    if (readout)
        shadow_set(shadow, regs->READOUT, readout);
    shadow_set(shadow, regs->EXPOSURE, exposure);
    shadow_set(shadow, regs->TRIGGER_EXPOSURE, 1);
    shadow_set(shadow, regs->TRIGGER_READOUT, readout > 0);
    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        shadow_set(shadow, regs->TRIGGER[i], outputs[i]);
    shadow_force(shadow, regs->TRIGGER_EXPOSURE->address);
    self->busy_until = field + 1 + exposure + readout;
    self->next_trigger = self->busy_until + IDLE_FIELDS;
}

static void trigger_round(struct ad9991 *self, const struct shot *shot, int64_t field)
{
    const bool *uses = shot->request.uses;

    if (uses[OUTPUT_STROBE]) {
        set_position(self, &self->regs.STROBON, shot->windows[OUTPUT_STROBE].from);
        set_position(self, &self->regs.STROBOFF, shot->windows[OUTPUT_STROBE].to);
    }
    if (uses[OUTPUT_SHUTTER])
        set_position(self, &self->regs.MSHUTOFF, shot->windows[OUTPUT_SHUTTER].from);
    self->shutter_closed |= uses[OUTPUT_SHUTTER];
    trigger(self, field, shot->masked, (int64_t)shot->mode->field_count, uses);
    /* The next shot may not keep VSUB on, even if this one does. */
    self->next_trigger =
        self->busy_until + (uses[OUTPUT_VSUB] ? IDLE_FIELDS_WITH_VSUB : IDLE_FIELDS);
}

static void hold_outputs(struct ad9991 *self, const struct field_plan *next)
{
    const struct output_plan *strobe = &next->outputs[OUTPUT_STROBE];

    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        set_polarity(self, (enum output)i, next->outputs[i].away);
    if (strobe->edge_count == 0)
        return;
    /* An exposure of no fields, for the sake of its strobe. */
    set_position(self, &self->regs.STROBON,
                 (struct position){0, strobe->edges[0].line, strobe->edges[0].pixel});
    set_position(self, &self->regs.STROBOFF,
                 (struct position){0, strobe->edges[1].line, strobe->edges[1].pixel});
    trigger(self, next->number, 0, 0, (const bool[OUTPUT_COUNT]){[OUTPUT_STROBE] = true});
}

void ad9991_set_shot(struct ad9991 *self, const struct timeline *timeline)
{
    const struct shot *shot = &timeline->shot;
    const struct field_plan *next = &timeline->next;

    if (next->number >= self->busy_until)
        open_shutter(self);
    if (!next->in_shot) {
        if (next->number >= self->busy_until)
            ad9991_rest_outputs(self);
    } else if (shot->held) {
        hold_outputs(self, next);
    } else if (needs_trigger(shot) && shot_frame_at(shot, next->number, 0) >= 0) {
        shadow_set(&self->chip.shadow, self->regs.VSUBMODE_KEEPON,
                   shot->request.uses[OUTPUT_VSUB] && shot->camera->outputs[OUTPUT_VSUB].keep_on);
        trigger_round(self, shot, next->number);
    }
}
