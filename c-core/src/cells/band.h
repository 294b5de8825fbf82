/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Where a node may listen without asking anyone.
 *
 * Two cells in one slot and channel disturb each other only if one's sender is heard by the other's
 * receiver. Then the two receivers conflict in the protected schedule too, and have different slots
 * there. So each protected slot stands for a band of its own: a channel, and every so many slots of
 * it. A cell is in the band of its receiver. Each sink has a whole channel as its band, in which it
 * also sends. With few channels, the sinks instead split all slots among them and lend them down
 * their trees, so that no slot is used twice on a channel.
 *
 * A band's slots have ranks, such that the first so many are always evenly spread. Shared cells are
 * those of the lowest ranks, so one number tells which they are.
 */
#ifndef TDMA_BAND_H
#define TDMA_BAND_H

#include "cells-state.h"

enum {
    /* Of a slot that is not in the band. */
    TDMA_NO_RANK = UINT8_MAX
};

/* The band that goes with the node's protected slot. */
tdma_band tdma_find_band(const tdma_collector *self);
bool tdma_is_same_band(tdma_band a, tdma_band b);
bool tdma_band_has(tdma_band band, unsigned slot);
/* The number of ranks. The slot of one of them can lie beyond the frame. */
unsigned tdma_band_size(tdma_band band, unsigned frame);
/* Fills in the rank of each slot of the frame. */
void tdma_rank_slots(tdma_band band, unsigned frame, uint8_t ranks[TDMA_MAX_CELL_FRAME]);
/* Sets the bits of the first so many ranks, and clears the others. */
void tdma_mark_shared(tdma_band band, unsigned frame, unsigned count,
                      uint8_t slots[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)]);

/* Whether the node sends to its children in slots of its own, and not in their bands. */
bool tdma_sends_in_own_slots(const tdma_collector *self);
/* Whether the parent sends to us in our band, and not in slots of its own. */
bool tdma_hears_in_own_band(const tdma_collector *self);
/* The channel on which the parent sends to us. */
uint8_t tdma_hearing_channel(const tdma_collector *self);
/* Whether the slot is ours to give to a child for this use, whoever has it now. `child` matters
 * only for TDMA_TO_HEAR. */
bool tdma_may_give(const tdma_collector *self, tdma_use use, const tdma_child *child,
                   unsigned slot);
/* Whether the slots that are lent are taken from those in which the node can have cells. */
bool tdma_uses_compete(const tdma_collector *self);

#endif
