/* SPDX-License-Identifier: GPL-2.0-only */
/* The change of phase: the root decides it, and a COMMIT carries it down the tree. */
#ifndef TDMA_EPOCH_H
#define TDMA_EPOCH_H

#include "setup-state.h"

/* Finishes, commits and enters phases as far as the node's state and the time allow. */
void tdma_epoch_update(tdma_node *node);
/* After a set-up that is over: goes back to phase 2 at this time. */
void tdma_epoch_resume(tdma_node *node, tdma_time start);
/* When the pending phase can be entered, or TDMA_NEVER. */
tdma_time tdma_epoch_deadline(const tdma_node *node);
void tdma_epoch_receive(tdma_node *node, tdma_link *link, tdma_reader *in);
void tdma_epoch_compose(tdma_node *node, tdma_writer *out);

#endif
