/* SPDX-License-Identifier: GPL-2.0-only */
/* From power-on to a schedule: discovery, a scheduler, a reducer, and the changes between them. */
#ifndef TDMA_SETUP_H
#define TDMA_SETUP_H

#include "../base/context.h"

struct tdma_setup *tdma_setup_create(tdma_arena *arena, const tdma_config *config);
/* Forgets all neighbours and slots, and starts discovery. */
void tdma_setup_start(tdma_node *node, uint32_t silence_us);
/* Gives a node the neighbours, the slots and the tree of another, which has just finished its
 * set-up. It goes on with phase 2 at `start`. */
void tdma_setup_resume(tdma_node *node, const tdma_node *finished, tdma_time start);
/* It ends by making the timetable one for data. The phase is then still to be set to READY. */
void tdma_setup_update(tdma_node *node);
/* The clock has jumped ahead, which must cut no wait short. */
void tdma_setup_shift(tdma_node *node, tdma_time jump_us);
void tdma_setup_note_data(tdma_node *node);
void tdma_setup_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm, unsigned type,
                        tdma_reader *in);
/* A neighbour's message shows that its set-up is over. False unless ours is about to be. */
bool tdma_setup_note_finished(tdma_node *node, const tdma_link *link);

/* When the next message is due by CSMA/CA, or TDMA_NEVER. */
tdma_time tdma_setup_due(const tdma_node *node);
/* That message, or in a control slot the HELLO. */
void tdma_setup_compose(tdma_node *node, tdma_writer *out);
bool tdma_setup_sends_at_once(const tdma_node *node);
/* How long after tdma_setup_compose that message's frame is to start. */
uint32_t tdma_setup_lead_us(const tdma_node *node);
/* The slot that a neighbour may have taken since we last heard it, or 0. */
uint16_t tdma_setup_granted_slot(const tdma_node *node, unsigned neighbor);
/* Whether the node, which hops, is still looking for nodes with another time. */
bool tdma_setup_is_searching(const tdma_node *node);
bool tdma_setup_is_root(const tdma_node *node);
/* `other_due` is when a message from outside the set-up wants the channel. */
tdma_time tdma_setup_deadline(const tdma_node *node, tdma_time other_due);
/* A neighbour may have died or left, and the set-up would wait for it for ever. */
bool tdma_setup_has_stalled(const tdma_node *node);

static inline bool tdma_is_setting_up(const tdma_node *node)
{
    return node->timetable.access == TDMA_ACCESS_CONTENTION ||
           node->timetable.access == TDMA_ACCESS_CONTROL;
}

#endif
