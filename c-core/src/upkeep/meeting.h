/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Nodes that hop by different times are seldom on the same channel. This is how they come to one.
 *
 * A call is a frame with nothing but its sender's time. A node that has just been switched on sends
 * calls on random channels. Whoever hears another time knows on which channel the nodes with that
 * time listen, and sends to them there: a call while it is in a set-up, and else a STATUS.
 */
#ifndef TDMA_MEETING_H
#define TDMA_MEETING_H

#include "../base/context.h"

struct tdma_meeting *tdma_meeting_create(tdma_arena *arena);
/* A set-up's message has shown a clock that was this far ahead of ours. Call it once the node has
 * followed that clock, if it does. */
void tdma_meeting_hear(tdma_node *node, tdma_time ahead_us);
/* The node has left its set-up for a running network, whose clock was this far ahead. */
void tdma_meeting_leave(tdma_node *node, tdma_time ahead_us);
void tdma_meeting_update(tdma_node *node);
/* When the next message wants the channel, or TDMA_NEVER. */
tdma_time tdma_meeting_due(const tdma_node *node);
/* Writes that message, but for its time, and gives its channel. False if there is none after all.
 */
bool tdma_meeting_compose(tdma_node *node, tdma_writer *out, uint8_t *channel);

#endif
