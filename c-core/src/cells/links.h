/* SPDX-License-Identifier: GPL-2.0-only */
/* Tells the tree what each link costs, from the tries that its packets have needed. */
#ifndef TDMA_LINKS_H
#define TDMA_LINKS_H

#include "cells-state.h"

/* A packet to the parent has had all its tries. */
void tdma_links_note_sent(tdma_collector *self, const tdma_packet *packet, bool is_acknowledged);
/* The tries that a packet to the parent needs, in units of TDMA_TREE_ONE_TRY. */
unsigned tdma_links_parent_tries(const tdma_collector *self);
/* Whether the last packet to the parent has failed, or the present one has so far where few do. */
bool tdma_links_doubt_parent(const tdma_collector *self);
/* The tree has just taken a message with these flags from this neighbour. */
void tdma_links_hear(tdma_collector *self, uint16_t address, unsigned flags);
/* Names the link that the node cannot do without, which then counts as strong enough for data
 * though it reads a little too weak: the parent, or the best hope of a node that finds none. */
void tdma_links_name_needed(tdma_collector *self);
void tdma_links_set_tolls(tdma_collector *self);

#endif
