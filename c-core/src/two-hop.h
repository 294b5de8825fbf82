/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The exchange of final neighbour lists. A node learns its two-hop set, which neighbours send to
 * it, and its place in each list, by which later messages address it with a single bit.
 */
#ifndef TDMA_TWO_HOP_H
#define TDMA_TWO_HOP_H

#include "state.h"

void tdma_two_hop_start(tdma_node *node);
void tdma_two_hop_receive(tdma_node *node, tdma_link *link, tdma_reader *in);
void tdma_two_hop_compose(tdma_node *node, tdma_writer *out);
/* The place of a node in the two-hop set, or the size of the set if it is not in it. */
unsigned tdma_two_hop_place(const tdma_node *node, uint16_t address);
bool tdma_two_hop_complete(const tdma_node *node);

#endif
