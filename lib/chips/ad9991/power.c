#include "lib/base/units.h"
#include "lib/chips/ad9991/ad9991.h"

enum { NORMAL_POWER = 0, DEEPEST_STANDBY = 3 };

#define AFTER_WAKING_NS (500 * NS_PER_US)

/* Without the line, the pin is grounded, and a rising SYNCPOL is the SYNC. */
static void give_sync(struct ad9991 *self, struct steps *steps)
{
    struct shadow *shadow = &self->chip.shadow;

    if (!self->chip.camera->master)
        return;
    if (self->chip.camera->lines[LINE_SYNC].wired) {
        steps_add(steps, (struct step){.kind = STEP_SYNC});
        return;
    }
    if (shadow_get(shadow, self->regs.SYNCPOL))
        shadow_write(shadow, self->regs.SYNCPOL, 0, steps);
    shadow_write(shadow, self->regs.SYNCPOL, 1, steps);
}

static void reset_chip(struct ad9991 *self, struct steps *steps)
{
    struct shadow *shadow = &self->chip.shadow;

    steps_vdriver(steps, self->chip.camera, false);
    steps_reset_pulse(steps, self->chip.camera);
    /* Whoever had the chip last may have left it in bank 2. */
    ad9991_select_bank(self, 1, steps);
    shadow_strike(shadow, self->regs.SW_RST, steps);
    shadow->wanted[self->regs.SYNCPOL->address] = 0;
    shadow_distrust(shadow);
}

/* Table XIII. In standby 3 the gates and SUBCK are low, so the V-driver waits until it is left. */
void ad9991_power_up(struct chip *chip, enum power from, const struct timeline *timeline,
                     struct steps *steps)
{
    struct ad9991 *self = ad9991_of(chip);
    const struct ad9991_regs *regs = &self->regs;
    const struct reg *in_their_turn[] = {regs->OUTCONTROL, regs->SYNCPOL, regs->MASTER};
    struct shadow *shadow = &chip->shadow;
    bool cold = from != POWER_STANDBY;

    if (cold)
        reset_chip(self, steps);
    shadow_write(shadow, regs->PWRDOWN, NORMAL_POWER, steps);
    steps_delay(steps, AFTER_WAKING_NS);
    steps_vdriver(steps, chip->camera, true);

    chip->cycle.count = 0;
    ad9991_drop_shot(self);
    ad9991_set_field(self, timeline);
    ad9991_flush_bank2(self, steps);
    if (cold)
        shadow_send(shadow, regs->CLIDIVIDE->address, steps);
    else
        shadow_write(shadow, regs->TGCORE_RSTB, 0, steps);
    shadow_write(shadow, regs->TGCORE_RSTB, 1, steps);

    for (size_t i = 0; i < COUNT_OF(in_their_turn); i++)
        shadow_withhold(shadow, in_their_turn[i]->address);
    shadow_flush(shadow, steps);
    if (cold && chip->camera->master)
        shadow_send(shadow, regs->MASTER->address, steps);
    shadow_write(shadow, regs->OUTCONTROL, 1, steps);
    give_sync(self, steps);
}

void ad9991_power_down(struct chip *chip, enum power from, enum power to, int level,
                       struct steps *steps)
{
    struct ad9991 *self = ad9991_of(chip);
    struct shadow *shadow = &chip->shadow;

    /* The message that failed may have ended in bank 2. */
    if (to == POWER_FAULT || from == POWER_FAULT)
        ad9991_select_bank(self, 1, steps);
    /* Parked outputs stay parked while the chip wakes. A fault cannot wait for that VD. */
    if (from == POWER_ON && to != POWER_FAULT) {
        shadow_write(shadow, self->regs.OUTCONTROL, 0, steps);
        /* The chip goes on to a field that this count was not made for. */
        shadow_write(shadow, self->regs.SUBCKNUM, 0, steps);
        steps_add(steps, (struct step){STEP_VD, .data = 1});
    }
    shadow_write(shadow, self->regs.PWRDOWN, to == POWER_STANDBY ? level : DEEPEST_STANDBY, steps);
    if (to == POWER_OFF)
        shadow_write(shadow, self->regs.TGCORE_RSTB, 0, steps);
}

/* SYNC moves the chip on in its cycle, so the cycle must begin with the current field. */
static void send_current_cycle(struct ad9991 *self, const struct timeline *timeline,
                               struct steps *steps)
{
    chip_changes_cycle(&self->chip, &timeline->current.cycle);
    ad9991_set_cycle(self, &timeline->current.cycle);
    shadow_send(&self->chip.shadow, self->regs.MODE_COUNT->address, steps);
}

void ad9991_restart_field(struct chip *chip, const struct timeline *timeline, struct steps *steps)
{
    if (timeline->current.cycle.count > 1)
        send_current_cycle(ad9991_of(chip), timeline, steps);
    give_sync(ad9991_of(chip), steps);
}

void ad9991_reset_core(struct ad9991 *self, const struct timeline *timeline, struct steps *steps)
{
    const struct ad9991_regs *regs = &self->regs;
    const struct reg *outputs[] = {regs->VSUBMODE_KEEPON, regs->MSHUTON_LN};
    struct shadow *shadow = &self->chip.shadow;

    shadow_write(shadow, regs->TGCORE_RSTB, 0, steps);
    ad9991_drop_shot(self);
    ad9991_rest_outputs(self);
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        if (shadow_is_due(shadow, outputs[i]->address))
            shadow_send(shadow, outputs[i]->address, steps);
    }
    send_current_cycle(self, timeline, steps);
    shadow_write(shadow, regs->TGCORE_RSTB, 1, steps);
    give_sync(self, steps);
    /* A slave goes on at whichever VD its master gives next. */
    if (!self->chip.camera->master)
        self->chip.cycle.count = 0;
}
