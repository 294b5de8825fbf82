/* SPDX-License-Identifier: GPL-2.0-only */
/* TSCH on a line of nodes with drifting clocks, over a seeded medium that loses and garbles frames.
 */
#ifndef TEST_TSCH_LINE_H
#define TEST_TSCH_LINE_H

#include "tdma/tsch-scheduler.h"

enum {
    NODES = 4,
    PAYLOAD = 20,
    SECOND = 1000000
};

typedef struct tsch_mote {
    tdma_engine engine;
    tdma_tsch *tsch;
    uint64_t random;
    int ppm;
    tdma_time listens_from;
    tdma_time listens_until;
    uint8_t channel;
    /* Its frame on the air. */
    tdma_time frame_start;
    tdma_time frame_end;
    uint8_t bytes[TDMA_TSCH_MAX_FRAME];
    size_t length;

    unsigned offered;
    unsigned finished;
    unsigned acknowledged;
    unsigned received;
} tsch_mote;

typedef struct line {
    tsch_mote motes[NODES];
    tdma_time now;
    uint64_t random;
    unsigned loss_percent;
    unsigned garble_percent;
    /* May be NULL. It can change each frame as a receiver gets it. */
    void (*tamper)(void *context, uint8_t bytes[TDMA_TSCH_MAX_FRAME], size_t *length);
    void *context;
} line;

void line_begin(line *l, const tdma_tsch_scheduler *scheduler, uint32_t slot_us, uint64_t seed);
/* Ends the program if a packet that was offered has not been given back. */
void line_end(line *l);
tdma_time line_own_time(const tsch_mote *m, tdma_time now);
void line_run_until(line *l, tdma_time until);
/* Each node but the first sends to its parent. With an interval of 0, none does. */
void line_run(line *l, unsigned seconds, tdma_time interval_us);

#endif
