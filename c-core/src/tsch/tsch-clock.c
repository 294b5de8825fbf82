/* SPDX-License-Identifier: GPL-2.0-only */
#include "tsch-clock.h"

enum {
    BILLION = 1000000000,
    /* Over less, the errors of two timestamps would outweigh the drift. */
    LEAST_SPAN_US = 250000,
    /* Each hop makes the errors of its source larger, by the time between corrections over this. */
    SPAN_US = 300000000
};

void tdma_tsch_clock_set(tsch_clock *clock, tdma_time own_us, tdma_time network_us)
{
    clock->last = clock->older = clock->newer = (tsch_reading){own_us, network_us};
}

void tdma_tsch_clock_correct(tsch_clock *clock, tdma_time own_us, int32_t by_us, unsigned drift_ppm)
{
    int64_t span_us = (int64_t)(own_us - clock->older.own_us);
    int64_t most_ppb = 2000 * (int64_t)drift_ppm;

    clock->last = (tsch_reading){own_us, tdma_tsch_to_network(clock, own_us) + (tdma_time)by_us};
    if (span_us >= LEAST_SPAN_US && span_us >= clock->rate_span_us) {
        int64_t gain_us = (int64_t)(clock->last.network_us - clock->older.network_us) - span_us;
        int64_t ppb = gain_us * BILLION / span_us;

        clock->rate_ppb = (int32_t)(ppb > most_ppb ? most_ppb : ppb < -most_ppb ? -most_ppb : ppb);
        clock->rate_span_us = (uint32_t)(span_us < TSCH_GOOD_SPAN_US ? span_us : TSCH_GOOD_SPAN_US);
    }
    if (own_us - clock->newer.own_us >= SPAN_US) {
        clock->older = clock->newer;
        clock->newer = clock->last;
    }
}

tdma_time tdma_tsch_to_network(const tsch_clock *clock, tdma_time own_us)
{
    int64_t elapsed_us = (int64_t)(own_us - clock->last.own_us);

    return clock->last.network_us +
           (tdma_time)(elapsed_us + elapsed_us * clock->rate_ppb / BILLION);
}

tdma_time tdma_tsch_to_own(const tsch_clock *clock, tdma_time network_us)
{
    int64_t ahead_us = (int64_t)(network_us - clock->last.network_us);
    tdma_time own_us;

    if (ahead_us <= 0)
        return clock->last.own_us;
    own_us = clock->last.own_us +
             (tdma_time)(ahead_us - ahead_us * clock->rate_ppb / (BILLION + clock->rate_ppb));
    while (tdma_tsch_to_network(clock, own_us) < network_us)
        own_us++;
    return own_us;
}
