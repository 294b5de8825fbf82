/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Upkeep: a running network looks after itself. Time is cut into cycles, each with a window in
 * which all nodes listen and some send a STATUS by CSMA/CA. The data slots count on across the
 * windows. No rule here rests on the schedule being valid, so any state is mended.
 */
#ifndef TDMA_UPKEEP_H
#define TDMA_UPKEEP_H

#include "../base/context.h"

struct tdma_upkeep *tdma_upkeep_create(tdma_arena *arena, const tdma_config *config);
/* From a finished set-up, with its neighbours and its frame. */
void tdma_upkeep_take_over(tdma_node *node);
/* From an unfinished one. The node learns its neighbours anew and claims a slot. */
void tdma_upkeep_join(tdma_node *node);

void tdma_upkeep_update(tdma_node *node);
/* Also during a set-up, which the node then leaves. */
void tdma_upkeep_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, tdma_time ahead_us,
                         tdma_reader *in);

/* For a time that came without a STATUS, from a node that has been through its set-up. A node
 * that is still looking for neighbours then joins that network. */
void tdma_upkeep_hear_time(tdma_node *node, uint16_t source, tdma_time ahead_us);
void tdma_upkeep_note_data(tdma_node *node, uint16_t source);
/* Sets the channel of a node that hops. */
void tdma_upkeep_tune(tdma_node *node);
void tdma_upkeep_compose(tdma_node *node, tdma_writer *out);
tdma_time tdma_upkeep_deadline(const tdma_node *node);
bool tdma_upkeep_wants_channel(const tdma_node *node);
/* Its last STATUS was, or its next is, for a data slot. */
bool tdma_upkeep_is_in_slot(const tdma_node *node);
bool tdma_upkeep_is_listening(const tdma_node *node);
uint32_t tdma_upkeep_slice_us(const tdma_node *node);

#endif
