/* SPDX-License-Identifier: GPL-2.0-only */
/* What a poor link adds to the cost of a way through the tree. */
#ifndef TDMA_TOLL_H
#define TDMA_TOLL_H

#include "../base/context.h"
#include "tdma/tree.h"

/*
 * For a link on which a packet needs `tries`, in units of `one`. With two tries it costs four good
 * hops more, and with three, four times as many: it loses far more packets than those hops would.
 * The toll is in whole hops, so that good links stay equal and the branches can be balanced.
 */
static inline unsigned tdma_find_toll(unsigned tries, unsigned one)
{
    unsigned excess = tdma_min(tdma_max(tries, one), 8 * one) - one;

    return 4 * excess * excess / one / one * TDMA_TREE_HOP_COST;
}

/* The messages that the node's neighbours send for each that it hears, in units of `one`. A node
 * that hears most of them badly is likely jammed. They hear it well, and would take it for a good
 * parent unless it added a toll for this to its cost. */
static inline unsigned tdma_find_deafness(const tdma_tree *tree, unsigned one)
{
    unsigned heard = 1;
    unsigned sent = 1;

    for (unsigned i = 0; i < tree->count; i++) {
        if (tree->neighbors[i].is_usable) {
            heard += tree->neighbors[i].heard;
            sent += tree->neighbors[i].sent;
        }
    }
    return one * sent / heard;
}

#endif
