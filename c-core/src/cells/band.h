/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Where a parent may listen without asking anyone.
 *
 * Two cells in one slot and channel disturb each other only if one's sender is heard by the other's
 * receiver. Then the two receivers conflict in the protected schedule too, and have different slots
 * there. So each protected slot stands for a band of its own: a channel, and every so many slots of
 * it. Each sink has a whole channel as its band. With few channels, the sinks instead split all
 * slots among them and lend them down their trees, so that no slot is used twice on a channel.
 */
#ifndef TDMA_BAND_H
#define TDMA_BAND_H

#include "cells-state.h"

/* The channel on which the owner of this protected slot listens to its children. */
uint8_t tdma_band_channel(const tdma_collector *self, bool is_sink, unsigned colour);
bool tdma_band_has(const tdma_collector *self, unsigned colour, unsigned slot);
/* Whether the slot is ours to give for this use, whoever has it now. */
bool tdma_may_give(const tdma_collector *self, tdma_use use, unsigned slot);
/* Whether the two uses draw on the same slots. */
bool tdma_uses_compete(const tdma_collector *self);

#endif
