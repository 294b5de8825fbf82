/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Phase 2 while data flows. The node has a second self, which runs an ordinary set-up with the
 * claim reducer, on a clock that runs only during the slices (see slices.h). Each slot that the
 * second self takes is the node's from the end of that slice on.
 *
 * That is safe at any loss, as claims are. A receiver has granted the new slot, so it listens there
 * too. After each stage the root knows the highest slot, and has the frame shrink to it.
 */
#ifndef TDMA_BACKGROUND_H
#define TDMA_BACKGROUND_H

#include "../base/context.h"

/* The configuration of the second self. */
tdma_config tdma_background_config(const tdma_config *config);
struct tdma_background *tdma_background_create(tdma_arena *arena, tdma_node *second);
/* The node's own set-up has just ended. The second self takes over what that has found. */
void tdma_background_resume(tdma_node *node);
/* The rest are for a node that runs upkeep. Call this before and after each update of that. */
void tdma_background_update(tdma_node *node);
/* A TDMA_MSG_BACKGROUND, after its header. */
void tdma_background_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_reader *in);
void tdma_background_compose(tdma_node *node, tdma_writer *out);

/* Whether this is the second self's time. If not, the four below must not be asked. */
bool tdma_background_has_turn(const tdma_node *node);
tdma_time tdma_background_deadline(const tdma_node *node);
bool tdma_background_wants_channel(const tdma_node *node);
bool tdma_background_sends_at_once(const tdma_node *node);
uint32_t tdma_background_lead_us(const tdma_node *node);

#endif
