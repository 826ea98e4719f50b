#include "tests/support/flaky_board.h"

static struct flaky_board *of(struct board *board)
{
    return (struct flaky_board *)board;
}

static int64_t now(struct board *board)
{
    return board_now(of(board)->inner);
}

static void sleep_until(struct board *board, int64_t ns)
{
    of(board)->inner->ops->sleep_until(of(board)->inner, ns);
}

static void stall(struct board *board, int64_t *ns)
{
    sleep_until(board, now(board) + *ns);
    *ns = 0;
}

static bool send(struct board *board, const struct wire *wire, struct error *error)
{
    struct flaky_board *self = of(board);

    stall(board, &self->stall_send_ns);
    if (self->spi_dead || (self->fail_in && --self->fail_in == 0))
        return failure(error, ERROR_FAULT, "an SPI write failed: on purpose");
    self->messages++;
    append(self->story, sizeof self->story, "w");
    return self->inner->ops->send(self->inner, wire, error);
}

static bool set_line(struct board *board, enum line line, bool level, struct error *error)
{
    static const char *const letters[LINE_COUNT][2] = {[LINE_VDRIVER] = {"v", "V"},
                                                       [LINE_SYNC] = {"", "S"},
                                                       [LINE_RESET] = {"r", "R"},
                                                       [LINE_RLOAD] = {"", "L"}};
    struct flaky_board *self = of(board);

    self->levels[line] = level;
    append(self->story, sizeof self->story, "%s", letters[line][level]);
    return self->inner->ops->set_line(self->inner, line, level, error);
}

static enum board_event wait(struct board *board, int64_t deadline_ns, int64_t *edge_ns,
                             struct error *error)
{
    struct flaky_board *self = of(board);
    int64_t *extra_ns = self->trigger_ns ? &self->trigger_ns : &self->stray_vd_ns;
    bool extra = *extra_ns && *extra_ns <= deadline_ns;

    stall(board, &self->stall_wait_ns);
    for (;;) {
        enum board_event event =
            self->inner->ops->wait(self->inner, extra ? *extra_ns : deadline_ns, edge_ns, error);

        if (event == BOARD_TIMEOUT && extra) {
            *edge_ns = *extra_ns;
            *extra_ns = 0;
            return extra_ns == &self->trigger_ns ? BOARD_TRIGGER : BOARD_VD;
        }
        if (event != BOARD_VD || self->drop_vds == 0)
            return event;
        self->drop_vds--;
    }
}

void flaky_board_init(struct flaky_board *flaky, struct board *inner)
{
    static const struct board_ops ops = {now, sleep_until, send, set_line, wait};

    *flaky = (struct flaky_board){{&ops, inner->max_transfer_bytes}, inner};
}
