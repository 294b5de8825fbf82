/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How often a node speaks, and when it may rest.
 *
 * A node has a *turn* in each round, or with a long delay goal in one round of several. Its
 * neighbours wake for each of its turns, which costs little if it says nothing. It speaks in every
 * few turns, its *beats*, and otherwise only with news or if it is asked to. A node that has a
 * route and a steady clock also lets upkeep rest.
 */
#ifndef TDMA_PACE_H
#define TDMA_PACE_H

#include "cells-state.h"

/* Sets the lengths of turns and beats, and tells upkeep whether it may rest. */
void tdma_pace_begin_cycle(tdma_collector *self);
/* The slots from one turn to the next. */
uint32_t tdma_turn_slots(const tdma_collector *self);
/* The turns that may pass in silence beyond the usual, since a calm node speaks seldom. */
unsigned tdma_pace_slack(const tdma_collector *self);

void tdma_pace_end_turn(tdma_collector *self);
/* The node is to speak in its next turns. */
void tdma_pace_stir(tdma_collector *self);
/* Whether the node speaks in the turn that has this slot. */
bool tdma_pace_speaks(const tdma_collector *self, uint64_t slot);
/* What the node's message asks of others. */
unsigned tdma_pace_flags(const tdma_collector *self);
/* How hard the link to a neighbour that has sent these flags is to pull on the clocks at its ends.
 */
unsigned tdma_pace_pull(const tdma_collector *self, uint16_t address, unsigned flags);
/* Takes note of a neighbour's flags, and of how far its clock is from the node's. */
void tdma_pace_hear(tdma_collector *self, const tdma_tree_neighbor *neighbor, unsigned flags,
                    uint32_t apart_us);

#endif
