/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The length of the frame under upkeep. Any node can announce the next length, for some cycles
 * ahead. Announcements of one version merge into the longest and the soonest, and a node whose slot
 * would not fit raises the length. So a node that announces too short a frame takes a census.
 */
#ifndef TDMA_FRAME_LENGTH_H
#define TDMA_FRAME_LENGTH_H

#include "upkeep-state.h"

/* A stranger may come from another component, whose versions say nothing about ours. */
void tdma_frame_length_receive(tdma_node *node, const tdma_frame_length *its, bool is_stranger);
void tdma_frame_length_end_cycle(tdma_node *node);
/* Sees to it that the node's slot and its claim will fit. */
void tdma_frame_length_make_room(tdma_node *node);

/* Announces a frame that is known to hold all slots, if it is shorter. False while another change
 * is under way. */
bool tdma_frame_length_shrink(tdma_node *node, uint16_t frame);
/* A byte that tells which version of the frame the node knows, and whether its neighbours all do.
 */
uint8_t tdma_frame_length_knowledge(const tdma_node *node);
/* Whether all nodes within two hops are sure to know our version, by those bytes. */
bool tdma_frame_length_is_known(const tdma_node *node);

#endif
