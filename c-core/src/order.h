/* SPDX-License-Identifier: GPL-2.0-only */
/* A user's request for another set-up: it spreads with upkeep, and all nodes follow it together. */
#ifndef TDMA_ORDER_H
#define TDMA_ORDER_H

#include "upkeep-state.h"

/* False if one is under way. */
bool tdma_order_give(tdma_node *node, uint16_t rounds);
void tdma_order_receive(tdma_node *node, const tdma_order *its);
/* Returns whether the node has left upkeep for the set-up. */
bool tdma_order_end_cycle(tdma_node *node);
/* Whether the sender has yet to follow the order that began our set-up. */
bool tdma_order_is_behind(const tdma_node *node, const tdma_order *its);

#endif
