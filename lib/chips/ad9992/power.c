#include "lib/base/units.h"
#include "lib/chips/ad9992/ad9992.h"

enum { NORMAL_POWER = 0, DEEPEST_STANDBY = 3 };

/* The waits are those of sister chips: the AD9992's own figures are not known. */
#define AFTER_RESET_NS (500 * NS_PER_US)
#define AFTER_WAKING_NS (500 * NS_PER_US)
#define AFTER_CORE_START_NS (100 * NS_PER_US)

static void give_sync(struct ad9992 *self, struct steps *steps)
{
    if (self->chip.camera->lines[LINE_SYNC].wired)
        steps_add(steps, (struct step){.kind = STEP_SYNC});
    else
        shadow_strike(&self->chip.shadow, self->regs.SWSYNC, steps);
}

/* Steps 2 to 5 of the data sheet's power-up. */
static void reset_and_load(struct ad9992 *self, const struct timeline *timeline,
                           struct steps *steps)
{
    const struct ad9992_regs *regs = &self->regs;
    const struct camera *camera = self->chip.camera;
    struct shadow *shadow = &self->chip.shadow;
    const struct reg *safe_levels[] = {regs->VT_STBY3, regs->VT_STBY12, regs->VSGSELECT,
                                       regs->GP_STBY12, regs->XV_NVR};
    const struct reg *later[] = {regs->STANDBY,     regs->OSC_RSTB, regs->CLIDIVIDE,
                                 regs->TGCORE_RSTB, regs->MASTER,   regs->OUTCONTROL,
                                 regs->MANUAL_TRIG, regs->STARTUP};

    steps_vdriver(steps, camera, false);
    steps_reset_pulse(steps, camera);
    shadow_strike(shadow, regs->SW_RST, steps);
    steps_delay(steps, AFTER_RESET_NS);

    shadow_distrust(shadow);
    for (size_t i = 0; i < COUNT_OF(safe_levels); i++)
        shadow_send(shadow, safe_levels[i]->address, steps);
    steps_vdriver(steps, camera, true);

    ad9992_set_field(self, timeline);
    for (size_t i = 0; i < COUNT_OF(later) && later[i]; i++)
        shadow_withhold(shadow, later[i]->address);
    shadow_flush(shadow, steps);
    if (regs->STARTUP)
        shadow_send(shadow, regs->STARTUP->address, steps);
}

/* The counters stopped wherever standby found them. */
static void stop_counters(struct ad9992 *self, const struct timeline *timeline)
{
    struct trigger stop = {.field = timeline->current.number};

    for (size_t i = 0; i < COUNTER_COUNT; i++)
        stop.counters[i] = (struct counter_order){ACTION_FORCE_IDLE, .keeps_counts = true};
    ad9992_set_trigger(self, &stop);
}

void ad9992_power_up(struct chip *chip, enum power from, const struct timeline *timeline,
                     struct steps *steps)
{
    struct ad9992 *self = ad9992_of(chip);
    const struct ad9992_regs *regs = &self->regs;
    struct shadow *shadow = &chip->shadow;
    bool cold = from != POWER_STANDBY;

    chip->cycle.count = 0;
    if (cold)
        reset_and_load(self, timeline, steps);
    else
        steps_vdriver(steps, chip->camera, true);

    shadow_write(shadow, regs->STANDBY, NORMAL_POWER, steps);
    if (cold && self->crystal)
        shadow_write(shadow, regs->OSC_RSTB, 1, steps);
    if (cold)
        shadow_send(shadow, regs->CLIDIVIDE->address, steps);
    steps_delay(steps, AFTER_WAKING_NS);
    if (!cold)
        shadow_write(shadow, regs->TGCORE_RSTB, 0, steps);
    shadow_write(shadow, regs->TGCORE_RSTB, 1, steps);
    steps_delay(steps, AFTER_CORE_START_NS);

    if (cold) {
        shadow_send(shadow, regs->MASTER->address, steps);
    } else {
        ad9992_set_field(self, timeline);
        stop_counters(self, timeline);
        shadow_flush(shadow, steps);
    }
    shadow_write(shadow, regs->OUTCONTROL, 1, steps);
    if (chip->camera->master)
        give_sync(self, steps);
}

void ad9992_power_down(struct chip *chip, enum power from, enum power to, int level,
                       struct steps *steps)
{
    struct ad9992 *self = ad9992_of(chip);
    const struct ad9992_regs *regs = &self->regs;
    struct shadow *shadow = &chip->shadow;

    ad9992_raise_sync(self, steps);
    ad9992_drop_triggers(self);
    for (unsigned gpo = 0; gpo < GPO_COUNT; gpo++) {
        ad9992_return_gpo(self, gpo);
        shadow_set(shadow, regs->gp[gpo].PROTOCOL, self->protocols[GPO_IDLE]->value);
    }
    /* Parked outputs stay parked while the chip wakes. A fault cannot wait for that VD. */
    if (from == POWER_ON && to != POWER_FAULT) {
        shadow_write(shadow, regs->OUTCONTROL, 0, steps);
        shadow_send(shadow, regs->gp[0].PROTOCOL->address, steps);
        /* The chip goes on to a field that this count was not made for. */
        shadow_write(shadow, regs->SUBCKNUM, 0, steps);
        steps_add(steps, (struct step){STEP_VD, .data = 1});
    }
    shadow_write(shadow, regs->STANDBY, to == POWER_STANDBY ? level : DEEPEST_STANDBY, steps);
    if (to == POWER_OFF)
        shadow_write(shadow, regs->TGCORE_RSTB, 0, steps);
}

void ad9992_restart_field(struct chip *chip, const struct timeline *timeline, struct steps *steps)
{
    struct ad9992 *self = ad9992_of(chip);

    ad9992_rewind_cycle(self, timeline, steps);
    give_sync(self, steps);
}
