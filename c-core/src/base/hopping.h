/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Channel hopping for the schedulers that give each node a slot. Channels count from 0. Each is a
 * function of the network's time alone, so nodes that share that time need to agree on nothing
 * else.
 */
#ifndef TDMA_HOPPING_H
#define TDMA_HOPPING_H

#include "context.h"

enum {
    /* See tdma_favoring_channel. */
    TDMA_UNFAVORED_ONE_IN = 4
};

static inline bool tdma_hops(const tdma_node *node)
{
    return node->config.channels > 1;
}

/* The channel of a numbered turn, such as a cycle of upkeep. Each round of as many turns as there
 * are channels has them all, in an order of its own. So two networks whose numbers differ still
 * meet now and then. */
uint8_t tdma_turn_channel(unsigned channels, uint64_t turn);
/* The channel of the data slot that starts at this time. It does not rest on the frame, whose
 * length two neighbours can disagree on for a while. */
uint8_t tdma_slot_channel(unsigned channels, tdma_time start_us);
/* The same, but three such slots in four are on the channels whose bit is set, if any is. The rest
 * use all channels, for the links that are dead on those. */
uint8_t tdma_favoring_channel(unsigned channels, unsigned favored, tdma_time start_us);

bool tdma_are_coprime(unsigned a, unsigned b);

static inline unsigned tdma_count_channels(unsigned bits)
{
    unsigned count = 0;

    for (; bits != 0; bits &= bits - 1)
        count++;
    return count;
}

/* A narrow link has been heard on under a quarter of the channels. It can spoil frames there, but
 * it is of no use for data, and a handshake over it would take long. Under cells a new link is
 * trusted at first, since resting nodes take minutes to be heard in enough windows. */
static inline bool tdma_is_narrow(const tdma_node *node, const tdma_link *link)
{
    return tdma_hops(node) && !link->is_trusted &&
           4 * tdma_count_channels(link->heard_on) < node->config.channels;
}

#endif
