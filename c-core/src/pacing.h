/* SPDX-License-Identifier: GPL-2.0-only */
/* When a node sends its STATUS: in a window, in its data slot, or in another network's window. */
#ifndef TDMA_PACING_H
#define TDMA_PACING_H

#include "upkeep-state.h"

void tdma_pacing_open_window(tdma_node *node);
void tdma_pacing_open_slots(tdma_node *node);
/* Tells the nodes that keep an earlier time, in their own window. */
void tdma_pacing_bridge(tdma_node *node);
void tdma_pacing_compose(tdma_node *node, tdma_writer *out);

#endif
