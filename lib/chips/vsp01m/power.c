#include "lib/base/units.h"
#include "lib/chips/vsp01m/vsp01m.h"

enum { DACS_SLEEP_FROM = 2, DEEPEST_STANDBY = 3 };

#define TRIG_PULSE_NS NS_PER_US

static void send_if_due(struct shadow *shadow, const struct reg *reg, int64_t value,
                        struct steps *steps)
{
    shadow_set(shadow, reg, value);
    if (shadow_is_due(shadow, reg->address))
        shadow_send(shadow, reg->address, steps);
}

/* TRIG rests high, so the bit alone stops it. A stop that MCK detect sees clears the chip. */
void vsp01m_hold_generator(struct vsp01m *self, bool held, struct steps *steps)
{
    struct shadow *shadow = &self->chip.shadow;

    if (held)
        send_if_due(shadow, self->regs.MCK_DETECT, 0, steps);
    send_if_due(shadow, self->regs.TG_CLK_STOP, held, steps);
    if (!held)
        send_if_due(shadow, self->regs.MCK_DETECT, 1, steps);
}

/* With the generator off, nothing that waits for VD would ever take effect. */
static void select_updates(struct vsp01m *self, bool by_field, struct steps *steps)
{
    shadow_set(&self->chip.shadow, self->regs.AFE_UPDATE, by_field);
    shadow_write(&self->chip.shadow, self->regs.TG_UPDATE, by_field, steps);
}

static void disable_generator(struct vsp01m *self, struct steps *steps)
{
    shadow_write(&self->chip.shadow, self->regs.TG_ENABLE, 0, steps);
    vsp01m_hold_generator(self, false, steps);
}

void vsp01m_power_up(struct chip *chip, enum power from, const struct timeline *timeline,
                     struct steps *steps)
{
    struct vsp01m *self = vsp01m_of(chip);
    struct shadow *shadow = &chip->shadow;

    if (from != POWER_STANDBY) {
        steps_vdriver(steps, chip->camera, false);
        steps_reset_pulse(steps, chip->camera);
        shadow_distrust(shadow);
        /* Whoever had the chip last may have left it stopped, and asleep. */
        shadow_set(shadow, self->regs.MCK_DETECT, 0);
        self->afe_slept = true;
    }
    self->afe_slept |= chip->table != NULL;
    select_updates(self, false, steps);
    disable_generator(self, steps);
    shadow_set(shadow, self->regs.AFE_STANDBY, 0);
    shadow_set(shadow, self->regs.ODD_EVEN, 0);
    vsp01m_set_field(self, timeline);
    shadow_flush(shadow, steps);
    steps_delay(steps, self->afe_slept ? self->wake_ns : 0);
    self->afe_slept = self->rload_due = false;

    steps_vdriver(steps, chip->camera, true);
    select_updates(self, true, steps);
    shadow_write(shadow, self->regs.TG_ENABLE, 1, steps);
}

void vsp01m_power_down(struct chip *chip, enum power from, enum power to, int level,
                       struct steps *steps)
{
    struct vsp01m *self = vsp01m_of(chip);
    struct shadow *shadow = &chip->shadow;

    /* The message that failed may have left the generator held. */
    if (to == POWER_FAULT || from == POWER_FAULT) {
        shadow_set(shadow, self->regs.MCK_DETECT, 0);
        shadow_force(shadow, self->regs.TG_CLK_STOP->address);
    }
    if (to != POWER_STANDBY)
        level = DEEPEST_STANDBY;
    select_updates(self, false, steps);
    for (size_t i = 0; i < COUNT_OF(self->regs.DAC_STANDBY) && level >= DACS_SLEEP_FROM; i++)
        shadow_set(shadow, self->regs.DAC_STANDBY[i], 1);
    shadow_write(shadow, self->regs.AFE_STANDBY, level == DEEPEST_STANDBY, steps);
    self->afe_slept |= level == DEEPEST_STANDBY;
    disable_generator(self, steps);
}

/* The chip still has the current field's number and words, and takes them again. */
void vsp01m_restart_field(struct chip *chip, const struct timeline *timeline, struct steps *steps)
{
    struct vsp01m *self = vsp01m_of(chip);

    (void)timeline;
    if (!chip->camera->lines[LINE_SYNC].wired) {
        shadow_write(&chip->shadow, self->regs.TG_ENABLE, 0, steps);
        shadow_write(&chip->shadow, self->regs.TG_ENABLE, 1, steps);
        return;
    }
    steps_add(steps, (struct step){STEP_GPIO, LINE_SYNC, .data = 0});
    steps_delay(steps, TRIG_PULSE_NS);
    steps_add(steps, (struct step){STEP_GPIO, LINE_SYNC, .data = 1});
    steps->restart_lag_ns = TRIG_PULSE_NS;
}
