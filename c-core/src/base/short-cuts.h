/* SPDX-License-Identifier: GPL-2.0-only */
/* When the default algorithms save time in ways that the rest of the set-up must know of. */
#ifndef TDMA_SHORT_CUTS_H
#define TDMA_SHORT_CUTS_H

#include "context.h"

/* Whether RD-TDMA is brief. Alone, before DSLR, and with a given S, it is the paper's. */
static inline bool tdma_is_brief(const tdma_node *node)
{
    return node->config.scheduler->can_be_brief && node->config.reducer &&
           node->config.reducer->shrinks && !node->plan.has_presets &&
           node->config.initial_slots == 0;
}

/* Whether this stage of phase 2 has a length that all know, after which the root sees whether
 * another would pay. */
static inline bool tdma_is_timed(const tdma_node *node)
{
    return node->config.rounds == TDMA_ROUNDS_AUTO && tdma_expects_interference(node) &&
           node->config.reducer->attainable && !node->plan.all_receive && !node->plan.shrinks;
}

/* The first has 14 up to 40 neighbours, and more in a denser network. */
static inline unsigned tdma_timed_frames(const tdma_node *node)
{
    unsigned first = tdma_min(14 + (tdma_max(node->plan.max_degree, 40) - 40) * 3 / 4, 32);

    return node->plan.first_round > 0 ? 2 * TDMA_FRAMES_PER_ROUND : first;
}

#endif
