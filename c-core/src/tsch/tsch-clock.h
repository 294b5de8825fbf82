/* SPDX-License-Identifier: GPL-2.0-only */
/* The network's time as a TSCH node knows it, from the corrections of its time source. */
#ifndef TDMA_TSCH_CLOCK_H
#define TDMA_TSCH_CLOCK_H

#include "tdma/timing.h"

enum {
    TSCH_GOOD_SPAN_US = 240000000
};

typedef struct tsch_reading {
    tdma_time own_us;
    tdma_time network_us;
} tsch_reading;

typedef struct tsch_clock {
    tsch_reading last;
    /* The rate is measured from the older of these, which follow at a distance. */
    tsch_reading older;
    tsch_reading newer;
    int32_t rate_ppb;      /* by which the network's clock is faster */
    uint32_t rate_span_us; /* over which that was measured, up to TSCH_GOOD_SPAN_US */
} tsch_clock;

/* Keeps the rate, but begins its measurement anew. */
void tdma_tsch_clock_set(tsch_clock *clock, tdma_time own_us, tdma_time network_us);
void tdma_tsch_clock_correct(tsch_clock *clock, tdma_time own_us, int32_t by_us,
                             unsigned drift_ppm);
tdma_time tdma_tsch_to_network(const tsch_clock *clock, tdma_time own_us);
/* The first time of the own clock at which the network's has reached this. */
tdma_time tdma_tsch_to_own(const tsch_clock *clock, tdma_time network_us);

#endif
