/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The Trickle timer (RFC 6206). A node sends once in each interval, unless it has heard enough
 * neighbours say the same. The interval doubles while all agree, and is reset by news.
 */
#ifndef TDMA_TRICKLE_H
#define TDMA_TRICKLE_H

#include "../base/context.h"

/* The owner sets the first three. It is stopped while `interval_ns` is 0. */
typedef struct trickle {
    uint64_t shortest_ns;
    uint64_t longest_ns;
    uint8_t redundancy; /* or 0 for no limit */
    uint8_t heard;
    uint64_t interval_ns;
    uint64_t send_ns; /* or TDMA_NEVER, once that has passed */
    uint64_t end_ns;
} trickle;

/* Starts a timer that is stopped. `random` is a fresh random number. */
void tdma_trickle_reset(trickle *timer, uint64_t now_ns, uint32_t random);
void tdma_trickle_hear(trickle *timer);
uint64_t tdma_trickle_deadline(const trickle *timer);
/* At the deadline. Returns whether to send now. */
bool tdma_trickle_advance(trickle *timer, uint32_t random);

#endif
