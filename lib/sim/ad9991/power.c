/* Reset, standby, the timing core and SYNC: whether fields run at all. */
#include <inttypes.h>

#include "lib/sim/ad9991/chip.h"

enum {
    WAKE_NS = 500000,        /* from leaving standby 3 to releasing the timing core */
    SLAVE_START_NS = 100000, /* how long the board's timing master takes to begin */
    SYNC_PULSE_NS = 100,
    NS_PER_US = 1000,
    NS_PER_SECOND = 1000000000,
};

static int64_t ticks_of_ns(const struct chip *chip, int64_t ns)
{
    return max64(divide_up(chip->sim.setup.clock_hz * ns, NS_PER_SECOND), 1);
}

static int64_t ns_of_ticks(const struct chip *chip, int64_t ticks)
{
    return ticks * NS_PER_SECOND / max64(chip->sim.setup.clock_hz, 1);
}

bool sim9991_core_runs(const struct chip *chip)
{
    return chip->power.standby <= STANDBY_1 && chip->power.core_released;
}

bool sim9991_parked(const struct chip *chip)
{
    return !chip->running || chip->power.standby != AWAKE ||
           !active(chip, chip->entries.fixed.outcontrol);
}

static enum standby standby_asked(const struct chip *chip)
{
    return (enum standby)min64(active(chip, chip->entries.fixed.pwrdown), STANDBY_3);
}

static void stop_fields(struct chip *chip)
{
    sim9991_end_field(chip);
    chip->operation = (struct operation){0};
    chip->train = (struct train){0};
    chip->switches = (struct switches){0};
    chip->cycle.restart = true;
    chip->power.slave_start_tick = SIM_NEVER;
}

/* Standby 3 takes the gates and SUBCK low, which an inverting V-driver turns into high voltage. */
static void check_vdriver_off(struct chip *chip, const char *cause)
{
    if (chip->power.vdriver_on)
        sim_breach(&chip->sim,
                   "%s takes VSG and SUBCK low while the V-driver is powered; switch it off first",
                   cause);
}

static void reset(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    struct power *power = &chip->power;

    check_vdriver_off(chip, "a reset");
    stop_fields(chip);
    sim9991_reset_registers(chip);
    faults_forget(&chip->faults);
    power->standby = standby_asked(chip);
    power->core_released = active(chip, fixed->tgcore_rstb);
    power->master = active(chip, fixed->master);
    power->sync_active_high = active(chip, fixed->syncpol);
    power->core_needs_reset = false;
    power->wake_tick = chip->sim.now;
}

void sim9991_power_on(struct chip *chip)
{
    chip->power.sync_high = true;
    reset(chip);
}

/* The pin or its polarity has changed. The end of the active level begins a field. */
static void follow_sync(struct chip *chip, bool now_active)
{
    if (now_active) {
        if (chip->power.master && active(chip, chip->entries.fixed.syncsuspend))
            sim9991_end_field(chip);
    } else if (!chip->power.master) {
        sim_breach(&chip->sim, "SYNC does nothing while MASTER is 0; set MASTER first");
    } else if (!sim9991_core_runs(chip)) {
        sim_breach(&chip->sim, "SYNC does nothing while the timing core is off; clear PWRDOWN and "
                               "set TGCORE_RSTB first");
    } else {
        sim9991_begin_field(chip);
    }
}

/* The software SYNC. A board that never drives the pin has it tied to ground for this purpose. */
static void follow_sync_polarity(struct chip *chip)
{
    struct power *power = &chip->power;
    bool active_high = active(chip, chip->entries.fixed.syncpol);

    if (active_high == power->sync_active_high)
        return;
    power->sync_active_high = active_high;
    follow_sync(chip, active_high == (power->sync_driven && power->sync_high));
}

static void follow_standby(struct chip *chip)
{
    struct power *power = &chip->power;
    enum standby standby = standby_asked(chip);

    if (power->standby == STANDBY_3 && standby != STANDBY_3) {
        power->wake_tick = chip->sim.now;
        power->core_needs_reset = true;
    }
    if (power->standby != STANDBY_3 && standby == STANDBY_3)
        check_vdriver_off(chip, "standby 3");
    power->standby = standby;
}

static void follow_core_reset(struct chip *chip)
{
    struct power *power = &chip->power;
    bool released = active(chip, chip->entries.fixed.tgcore_rstb);

    if (released && !power->core_released && power->standby != STANDBY_3) {
        int64_t ticks = chip->sim.now - power->wake_tick;

        if (ticks < ticks_of_ns(chip, WAKE_NS))
            sim_breach(&chip->sim,
                       "TGCORE_RSTB is set %" PRId64
                       " us after leaving standby 3; wait at least %d us",
                       ns_of_ticks(chip, ticks) / NS_PER_US, WAKE_NS / NS_PER_US);
        power->core_needs_reset = false;
    }
    power->core_released = released;
}

static void await_timing_master(struct chip *chip)
{
    struct power *power = &chip->power;

    if (chip->running || power->master || !chip->sim.setup.external_sync ||
        !sim9991_core_runs(chip) || !sim9991_field_programmed(chip))
        power->slave_start_tick = SIM_NEVER;
    else if (power->slave_start_tick == SIM_NEVER)
        power->slave_start_tick = chip->sim.now + ticks_of_ns(chip, SLAVE_START_NS);
}

/* After anything that may have brought a word into effect. */
void sim9991_obey_controls(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    struct power *power = &chip->power;
    bool core_ran = sim9991_core_runs(chip), was_master = power->master;

    if (consume(chip, fixed->sw_rst)) {
        reset(chip);
        return;
    }
    follow_standby(chip);
    follow_core_reset(chip);
    power->master = active(chip, fixed->master);
    if (power->master != was_master || (core_ran && !sim9991_core_runs(chip)))
        stop_fields(chip);
    follow_sync_polarity(chip);
    await_timing_master(chip);
    if (!chip->running)
        return;
    sim9991_update_switches(chip);
    if (power->core_needs_reset)
        sim_breach(
            &chip->sim,
            "fields begin with no timing core reset since standby 3; write TGCORE_RSTB 0, then 1");
    power->core_needs_reset = false;
}

static void set_sync(struct chip *chip, bool high)
{
    struct power *power = &chip->power;
    bool now_active = high == power->sync_active_high, was_driven = power->sync_driven;
    int64_t ticks = chip->sim.now - power->sync_change_tick;

    power->sync_driven = true;
    if (high == power->sync_high)
        return;
    power->sync_high = high;
    power->sync_change_tick = chip->sim.now;
    if (was_driven && !now_active && ticks < ticks_of_ns(chip, SYNC_PULSE_NS))
        sim_breach(&chip->sim, "the SYNC pulse lasts %" PRId64 " ns; it needs at least %d",
                   ns_of_ticks(chip, ticks), SYNC_PULSE_NS);
    follow_sync(chip, now_active);
}

static void set_vdriver(struct chip *chip, bool on)
{
    if (on && !chip->power.vdriver_on && chip->power.standby == STANDBY_3)
        sim_breach(&chip->sim, "the V-driver is powered in standby 3, with VSG and SUBCK low; "
                               "clear PWRDOWN first");
    chip->power.vdriver_on = on;
}

void sim9991_input(struct chip *chip, enum sim_input input, bool level)
{
    switch (input) {
    case SIM_SYNC:
        set_sync(chip, level);
        break;
    case SIM_RESET:
        /* The chip has no such pin: it stands for a switch in its supplies. */
        if (!level && !chip->power.in_reset)
            reset(chip);
        chip->power.in_reset = !level;
        break;
    case SIM_VDRIVER:
        set_vdriver(chip, level);
        break;
    case SIM_RLOAD:
        break;
    }
    sim9991_obey_controls(chip);
}
