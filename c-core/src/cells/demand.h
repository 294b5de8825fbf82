/* SPDX-License-Identifier: GPL-2.0-only */
/* How many cells the node's traffic needs, towards its parent and towards each child. */
#ifndef TDMA_DEMAND_H
#define TDMA_DEMAND_H

#include "cells-state.h"

/* Brings `demand` up to date from the traffic, the queue and the children's demands. */
void tdma_measure_demand(tdma_collector *self);
/* For the packets to this child, in units of TDMA_ONE_CELL. */
unsigned tdma_demand_towards(const tdma_collector *self, const tdma_child *child);
/* The whole cells that carry this demand, and at least one. */
unsigned tdma_cells_for(unsigned demand);
bool tdma_is_upward(const tdma_collector *self, uint16_t destination);
/* Whether the packets for this destination go in cells, and not in the node's protected slot. */
bool tdma_has_cells_for(const tdma_collector *self, uint16_t destination);
/* The packets in the queue for this neighbour, or for TDMA_PARENT. */
uint32_t tdma_count_waiting(const tdma_collector *self, uint16_t peer);

#endif
