/* SPDX-License-Identifier: GPL-2.0-only */
#include "trickle.h"

#include "../routing/chance.h"

static void begin_interval(trickle *timer, uint64_t now_ns, uint64_t interval_ns, uint32_t random)
{
    timer->interval_ns = interval_ns;
    timer->heard = 0;
    timer->send_ns = now_ns + interval_ns / 2 + tdma_part_of(interval_ns / 2, random);
    timer->end_ns = now_ns + interval_ns;
}

void tdma_trickle_reset(trickle *timer, uint64_t now_ns, uint32_t random)
{
    /* A stream of news must not put the sending off for ever. */
    if (timer->interval_ns != timer->shortest_ns)
        begin_interval(timer, now_ns, timer->shortest_ns, random);
}

void tdma_trickle_hear(trickle *timer)
{
    timer->heard = (uint8_t)(timer->heard + (timer->heard < UINT8_MAX));
}

uint64_t tdma_trickle_deadline(const trickle *timer)
{
    return timer->interval_ns == 0 ? TDMA_NEVER : tdma_earlier(timer->send_ns, timer->end_ns);
}

bool tdma_trickle_advance(trickle *timer, uint32_t random)
{
    if (timer->send_ns == TDMA_NEVER) {
        begin_interval(timer, timer->end_ns,
                       tdma_earlier(2 * timer->interval_ns, timer->longest_ns), random);
        return false;
    }
    timer->send_ns = TDMA_NEVER;
    return timer->redundancy == 0 || timer->heard < timer->redundancy;
}
