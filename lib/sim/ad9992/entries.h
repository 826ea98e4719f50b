/* The map's entries that the simulator reads, looked up by name once. */
#pragma once

#include "lib/chips/map.h"

enum {
    V_OUTPUTS = 24,
    V_TOGGLES = 4,
    HBLK_TOGGLES = 6,
    GPOS = 8,
    GP_TOGGLES = 4,
    REGIONS = 9,
    MODE_SLOTS = 7,
    MASK_AREAS = 3,
    CLASS_SELECTORS = 3,
    MAX_UNSIMULATED = 16,
};

enum counter_name { PRIMARY, SECONDARY, COUNTERS };
enum blanking_name { CLPOB, PBLK, BLANKINGS };
enum clock_name { CLOCK_H1, CLOCK_H2, CLOCK_HL, CLOCK_RG, CLOCKS };

/* An entry that, unless it is 0, turns on something that is not simulated. */
struct feature {
    const struct reg *reg; /* NULL ends a list */
    const char *what;
};

struct counter_entries {
    const struct reg *action, *max, *delay, *skip;
};

struct gpo_entries {
    const struct reg *protocol, *polarity, *select, *use_lut, *lut;
    const struct reg *field[GP_TOGGLES], *line[GP_TOGGLES], *pixel[GP_TOGGLES];
};

struct clock_entries {
    const struct reg *rise, *fall, *polarity, *drive;
};

struct fixed_entries {
    const struct reg *standby, *sw_rst, *outcontrol, *tgcore_rstb, *master;
    const struct reg *syncenable, *syncpol, *syncsuspend, *swsync;
    const struct reg *vdhdpol, *hdrise, *vdrise;
    const struct reg *vsgselect, *vt_stby12, *vt_stby3, *gp_stby12, *gp_stby3;
    const struct reg *vpatnum, *vseqnum, *mode, *slot[MODE_SLOTS];
    const struct reg *hclkmode, *hl_hblk_en, *shploc, *shdloc, *shpwidth, *doutphasep, *doutphasen;
    const struct reg *sgmask_num, *subckmask_num, *subckmask_skip1;
    const struct reg *subckstartline, *subcknum, *subck_pol, *subck_tog[2], *subckhp_tog[2];
    const struct reg *manual_trig, *gpo_output_en, *gpo_int_en;
    const struct reg *select_sck[CLASS_SELECTORS], *select_vd[CLASS_SELECTORS];
    struct clock_entries clocks[CLOCKS];
    struct counter_entries counters[COUNTERS];
    struct gpo_entries gpos[GPOS];
    struct feature unsimulated[MAX_UNSIMULATED];
};

/* One group's part of a V-sequence. */
struct group_entries {
    const struct reg *pattern, *polarity, *start, *length, *repeats, *last_length;
};

struct sequence_entries {
    const struct reg *hdlen[2], *hblktog[2][HBLK_TOGGLES]; /* even lines, then odd */
    const struct reg *hblkmask[CLOCK_RG];                  /* RG is never blanked */
    const struct reg *blanking_pol[BLANKINGS], *blanking_tog[BLANKINGS][2];
    const struct reg *vsgpatsel, *lastreplen_en, *lasttog_en;
    struct group_entries group_a;
    struct feature unsimulated[MAX_UNSIMULATED];
};

struct field_entries {
    const struct reg *seq[REGIONS], *mult_sweep[REGIONS], *scp[REGIONS];
    const struct reg *vdlen, *hdlastlen, *sgactline[2], *sgmask;
    const struct reg *mask_start[BLANKINGS][MASK_AREAS], *mask_end[BLANKINGS][MASK_AREAS];
};

struct entries {
    struct fixed_entries fixed;
    const struct reg *vtog[V_OUTPUTS][V_TOGGLES];
    struct sequence_entries sequence;
    struct field_entries field;
};

void sim9992_find_entries(struct entries *entries, const struct map *map);
