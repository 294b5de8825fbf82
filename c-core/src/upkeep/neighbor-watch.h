/* SPDX-License-Identifier: GPL-2.0-only */
/* Upkeep's table of neighbours: who has come, who hears us, and who has gone. */
#ifndef TDMA_NEIGHBOR_WATCH_H
#define TDMA_NEIGHBOR_WATCH_H

#include "upkeep-state.h"

/* From the links that the set-up has left, if any. */
void tdma_watch_start(tdma_node *node);
/* Whether a sender that we have no link to is to get one. */
bool tdma_watch_admits(tdma_node *node, uint16_t source, int16_t rssi_cdbm,
                       const tdma_report *report);
/* The sender's link, which is made if there is none, or NULL if it has become too weak. */
tdma_link *tdma_watch_receive(tdma_node *node, uint16_t source, int16_t rssi_cdbm,
                              const tdma_report *report);
void tdma_watch_note_data(tdma_node *node, uint16_t source);
/* It was heard in the background, where it also tells of its moves. */
void tdma_watch_note_alive(tdma_node *node, unsigned index);
void tdma_watch_end_cycle(tdma_node *node);

/* The mean cycles between two STATUS messages of a node with this many neighbours. */
unsigned tdma_watch_heartbeat(unsigned degree);
/* Whether our STATUS is to ask this neighbour for an answer. */
bool tdma_watch_asks(tdma_node *node, unsigned index);
void tdma_watch_note_listed(tdma_node *node, unsigned index);
bool tdma_watch_lists_receivers(const tdma_node *node);

/* Our slot must be clear there. That also holds for a receiver that has yet to confirm its link. */
bool tdma_watch_protects(const tdma_node *node, unsigned index);
/* It hears us, and is too strong to be doubted. */
bool tdma_watch_is_sure(const tdma_node *node, unsigned index);
/* Whether its coming or going is a change of the network. Where readings are wrong, mere
 * interferers come and go by chance. */
bool tdma_watch_matters(const tdma_node *node, unsigned index);
/* We hear it, but it does not hear us. */
bool tdma_watch_is_deaf(const tdma_node *node, unsigned index);
/* It has not been heard for longer than its heartbeat explains. */
bool tdma_watch_is_overdue(const tdma_node *node, unsigned index);
/* Nor has it answered, so its slot can be given to another. */
bool tdma_watch_is_gone(const tdma_node *node, unsigned index);

#endif
