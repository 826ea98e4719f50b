#include "lib/run/sim_board.h"

#include <stdlib.h>

#include "lib/base/units.h"

enum { SPIDEV_USUAL_BYTES = 4096 };

static struct sim_board *of(struct board *board)
{
    return (struct sim_board *)board;
}

static int64_t ns_at(const struct sim_board *self, int64_t tick)
{
    return self->epoch_ns + ticks_to_ns(tick, self->sim->setup.clock_hz);
}

static int64_t now(struct board *board)
{
    return ns_at(of(board), of(board)->sim->now);
}

void sim_board_run(struct sim_board *self, int64_t tick)
{
    struct sim_window *window = &self->window;
    struct sim *sim = self->sim;

    if (window->pins && !window->opened && tick >= window->from) {
        sim_run(sim, max64(sim->now, window->from - 1));
        for (unsigned pin = 0; pin < sim->pin_count; pin++)
            window->before[pin] = sim_level(sim, pin);
        sim->watched = window->pins;
        window->opened = true;
    }
    if (window->opened && sim->watched && tick >= window->to) {
        sim_run(sim, max64(sim->now, window->to));
        sim->watched = 0;
    }
    sim_run(sim, tick);
}

bool sim_window_admits(struct sim_window *window, const struct sim_edge *edge)
{
    if (edge->tick < window->from)
        window->before[edge->pin] = edge->level;
    return edge->tick >= window->from && edge->tick < window->to;
}

/* Rounds up, so that no wait is cut short. */
static void sleep_until(struct board *board, int64_t ns)
{
    struct sim_board *self = of(board);
    int64_t tick = ns_to_ticks(ns - self->epoch_ns, self->sim->setup.clock_hz);

    sim_board_run(self, tick + (ns_at(self, tick) < ns));
}

static bool send(struct board *board, const struct wire *wire, struct error *error)
{
    struct sim_board *self = of(board);
    const uint8_t *bytes = wire->bytes;

    (void)error;
    for (size_t i = 0; i < wire->transfer_count; bytes += wire->transfer_bytes[i++]) {
        int64_t bits = INT64_C(8) * wire->transfer_bytes[i];

        if (self->spi_vcd)
            vcd_transfer(self->spi_vcd, self->sim->now, bytes, wire->transfer_bytes[i]);
        sim_board_run(self,
                      self->sim->now + divide_up(bits * self->sim->setup.clock_hz, self->spi_hz));
        sim_transfer(self->sim, bytes, wire->transfer_bytes[i]);
    }
    return true;
}

static bool set_line(struct board *board, enum line line, bool level, struct error *error)
{
    static const enum sim_input inputs[LINE_COUNT] = {[LINE_SYNC] = SIM_SYNC,
                                                      [LINE_RESET] = SIM_RESET,
                                                      [LINE_VDRIVER] = SIM_VDRIVER,
                                                      [LINE_RLOAD] = SIM_RLOAD};

    (void)error;
    sim_input(of(board)->sim, inputs[line], level);
    return true;
}

int64_t sim_board_next_edge_ns(const struct sim_board *board)
{
    const struct sim *sim = board->sim;
    int64_t tick = sim->fields > board->fields_reported ? sim->field_tick : sim_next_field(sim);

    return !board->shows_vd || tick == SIM_NEVER ? NO_DEADLINE : ns_at(board, tick);
}

/* Of edges that no one waited for, only the newest is reported. */
static enum board_event wait(struct board *board, int64_t deadline_ns, int64_t *edge_ns,
                             struct error *error)
{
    struct sim_board *self = of(board);

    (void)error;
    while (!self->shows_vd || self->sim->fields == self->fields_reported) {
        if (now(board) >= deadline_ns)
            return BOARD_TIMEOUT;
        sleep_until(board, min64(sim_board_next_edge_ns(self), deadline_ns));
    }
    self->fields_reported = self->sim->fields;
    *edge_ns = ns_at(self, self->sim->field_tick);
    return BOARD_VD;
}

static void close_board(struct board *board)
{
    sim_close(of(board)->sim);
    free(board);
}

/* The board's timing master gives the lengths in the sensor file. Programs take its fields in turn.
 */
static struct sim_stretch master_stretch(const void *master, unsigned program, int64_t line)
{
    const struct sensor *sensor = ((const struct plan *)master)->camera->sensor;
    const struct field *field = &sensor->fields[program % sensor->field_count];
    const struct region *region = field_region(field, line);

    return (struct sim_stretch){line < field->lines ? region->lines : 0, region->line_pixels};
}

static const struct board_ops ops = {.now = now,
                                     .sleep_until = sleep_until,
                                     .send = send,
                                     .set_line = set_line,
                                     .wait = wait,
                                     .close = close_board};

struct sim_board *sim_board_new(const struct map *map, const struct sim_setup *setup,
                                int64_t spi_hz, struct error *error)
{
    struct sim *sim = sim_open(map, setup, error);
    if (!sim)
        return NULL;

    struct sim_board *self = must_alloc(1, sizeof *self);
    *self = (struct sim_board){{&ops, SPIDEV_USUAL_BYTES}, sim, spi_hz, .shows_vd = true};
    return self;
}

struct sim_board *sim_board_open(const struct plan *plan, struct sim_setup setup, int64_t epoch_ns,
                                 struct error *error)
{
    setup.clock_hz = plan->camera->clock_hz;
    setup.external_sync = !plan->camera->master;
    setup.external_stretch = master_stretch;
    setup.master = plan;

    struct sim_board *self = sim_board_new(plan->map, &setup, plan->camera->spi_hz, error);
    if (self) {
        self->shows_vd = plan->sees_vd;
        self->epoch_ns = epoch_ns;
    }
    return self;
}
