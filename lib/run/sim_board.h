/* The simulator as a board. Its clock moves only while its user sends, sleeps or waits. */
#pragma once

#include "lib/plan/plan.h"
#include "lib/run/board.h"
#include "lib/sim/sim.h"

struct sim_board {
    struct board board;
    struct sim *sim;
    const struct camera *camera;
    bool shows_vd;
    int64_t epoch_ns; /* the board's time at the simulator's tick 0 */
    int64_t fields_reported;
};

/* Of the setup, only the callbacks and their context are used. */
struct sim_board *sim_board_open(const struct plan *plan, struct sim_setup setup, int64_t epoch_ns,
                                 struct error *error);

/* When wait() would next report an edge, or NO_DEADLINE. */
int64_t sim_board_next_edge_ns(const struct sim_board *board);
