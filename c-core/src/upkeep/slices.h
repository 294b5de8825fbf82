/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A slice is the part of a cycle, right after the window, that is set aside for phase 2 while data
 * flows. The slots in it stay unused, and all others keep their places. So nodes need not agree on
 * the very cycle in which the slices begin or end.
 *
 * Each run of phase 2 is a generation, and holds for one set of neighbours. A node that sees a
 * change drops out of it, and announces the next once its region is calm.
 */
#ifndef TDMA_SLICES_H
#define TDMA_SLICES_H

#include "upkeep-state.h"

void tdma_slices_receive(tdma_node *node, const tdma_slices *its);
void tdma_slices_end_cycle(tdma_node *node);

#endif
