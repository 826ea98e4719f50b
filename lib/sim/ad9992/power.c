/* Reset, standby, the timing core and SYNC: whether fields run at all. */
#include <inttypes.h>
#include <string.h>

#include "lib/sim/ad9992/chip.h"

enum {
    WAKE_US = 500,        /* from leaving standby 3 to releasing the timing core */
    SLAVE_START_US = 100, /* how long the board's timing master takes to begin */
    US_PER_SECOND = 1000000,
};

static int64_t ticks_of_us(const struct chip *chip, int64_t us)
{
    return max64(divide_up(chip->sim.setup.clock_hz * us, US_PER_SECOND), 1);
}

bool sim9992_core_runs(const struct chip *chip)
{
    return chip->power.standby == 0 && chip->power.core_released;
}

bool sim9992_parked(const struct chip *chip)
{
    return !chip->field || !active(chip, chip->entries.fixed.outcontrol);
}

static void stop_fields(struct chip *chip)
{
    sim9992_end_field(chip);
    for (int i = 0; i < COUNTERS; i++)
        chip->counters[i].state = COUNTER_IDLE;
    chip->shutter = (struct shutter){0};
    chip->cycle.restart = true;
    chip->power.slave_start_tick = SIM_NEVER;
}

static void reset(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    struct power *power = &chip->power;

    if (power->vdriver_on)
        sim_breach(
            &chip->sim,
            "a reset loses the parked levels while the V-driver is powered; switch it off first");
    stop_fields(chip);
    sim9992_reset_registers(chip);
    memset(chip->counters, 0, sizeof chip->counters);
    memset(chip->gp, 0, sizeof chip->gp);
    chip->cycle = (struct cycle){.restart = true};
    faults_forget(&chip->faults);
    power->standby = active(chip, fixed->standby);
    power->core_released = active(chip, fixed->tgcore_rstb);
    power->master = active(chip, fixed->master);
    power->core_needs_reset = false;
    power->wake_tick = chip->sim.now;
}

void sim9992_power_on(struct chip *chip)
{
    chip->power.sync_high = true;
    reset(chip);
}

static void synchronise(struct chip *chip)
{
    if (!chip->power.master)
        sim_breach(&chip->sim, "SYNC does nothing while MASTER is 0; set MASTER first");
    else if (!sim9992_core_runs(chip))
        sim_breach(&chip->sim, "SYNC does nothing while the timing core is off; clear STANDBY and "
                               "set TGCORE_RSTB first");
    else
        sim9992_begin_field(chip);
}

static void follow_standby(struct chip *chip)
{
    struct power *power = &chip->power;
    uint32_t standby = active(chip, chip->entries.fixed.standby);

    if (power->standby == STANDBY_3 && standby != STANDBY_3) {
        power->wake_tick = chip->sim.now;
        power->core_needs_reset = true;
    }
    power->standby = standby;
}

static void follow_core_reset(struct chip *chip)
{
    struct power *power = &chip->power;
    bool released = active(chip, chip->entries.fixed.tgcore_rstb);

    if (released && !power->core_released && power->standby != STANDBY_3) {
        int64_t ticks = chip->sim.now - power->wake_tick;

        if (ticks < ticks_of_us(chip, WAKE_US))
            sim_breach(&chip->sim,
                       "TGCORE_RSTB is set %" PRId64
                       " us after leaving standby 3; wait at least %d us",
                       ticks * US_PER_SECOND / max64(chip->sim.setup.clock_hz, 1), WAKE_US);
        power->core_needs_reset = false;
    }
    power->core_released = released;
}

static void await_timing_master(struct chip *chip)
{
    struct power *power = &chip->power;

    if (chip->field || power->master || !chip->sim.setup.external_sync ||
        !sim9992_core_runs(chip) || !sim9992_field_programmed(chip))
        power->slave_start_tick = SIM_NEVER;
    else if (power->slave_start_tick == SIM_NEVER)
        power->slave_start_tick = chip->sim.now + ticks_of_us(chip, SLAVE_START_US);
}

/* After anything that may have brought a word into effect. */
void sim9992_obey_controls(struct chip *chip)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    struct power *power = &chip->power;
    bool core_ran = sim9992_core_runs(chip), was_master = power->master;

    if (consume(chip, fixed->sw_rst)) {
        reset(chip);
        return;
    }
    follow_standby(chip);
    follow_core_reset(chip);
    power->master = active(chip, fixed->master);
    if (power->master != was_master || (core_ran && !sim9992_core_runs(chip)))
        stop_fields(chip);
    if (consume(chip, fixed->swsync))
        synchronise(chip);
    await_timing_master(chip);
    if (chip->field && power->core_needs_reset) {
        sim_breach(
            &chip->sim,
            "fields begin with no timing core reset since standby 3; write TGCORE_RSTB 0, then 1");
        power->core_needs_reset = false;
    }
}

/* The trailing edge of the pulse begins a field. The modes differ in what the leading edge does. */
static void set_sync(struct chip *chip, bool high)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    bool trailing = high != (active(chip, fixed->syncpol) != 0);

    if (high == chip->power.sync_high)
        return;
    chip->power.sync_high = high;
    if (!active(chip, fixed->syncenable)) {
        if (trailing)
            sim_breach(&chip->sim, "SYNC does nothing while SYNCENABLE is 0; set SYNCENABLE first");
    } else if (trailing) {
        synchronise(chip);
    } else if (chip->power.master && sim9992_core_runs(chip)) {
        if (active(chip, fixed->enh_sync_en))
            sim9992_begin_sync_interval(chip);
        else if (active(chip, fixed->syncsuspend))
            sim9992_end_field(chip);
    }
}

static void set_vdriver(struct chip *chip, bool on)
{
    const struct fixed_entries *fixed = &chip->entries.fixed;
    const struct reg *needed[] = {fixed->vt_stby12, fixed->vt_stby3, fixed->vsgselect};
    bool rising = on && !chip->power.vdriver_on;
    char missing[100] = "";

    chip->power.vdriver_on = on;
    if (!rising)
        return;
    for (size_t i = 0; i < COUNT_OF(needed); i++) {
        if (!chip->registers.defined[needed[i]->address])
            append(missing, sizeof missing, "%s%s (0x%02X)", missing[0] ? ", " : "",
                   needed[i]->name, needed[i]->address);
    }
    if (chip->power.in_reset)
        sim_breach(&chip->sim,
                   "the V-driver is powered during a reset; set the parked levels first");
    else if (missing[0])
        sim_breach(&chip->sim, "the V-driver is powered too soon; first write %s", missing);
}

void sim9992_input(struct chip *chip, enum sim_input input, bool level)
{
    switch (input) {
    case SIM_SYNC:
        set_sync(chip, level);
        break;
    case SIM_RESET:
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
    sim9992_obey_controls(chip);
}
