/* SPDX-License-Identifier: GPL-2.0-only */
/* Which channels are bad on the link to the parent. Both ends let the cells on those pass. */
#ifndef TDMA_CHANNELS_H
#define TDMA_CHANNELS_H

#include "cells-state.h"

void tdma_channels_note(tdma_collector *self, const tdma_packet *packet, bool is_acknowledged);
/* Brings `bad_channels` up to date. A bad channel is slowly forgiven, and so is tried again. */
void tdma_channels_end_turn(tdma_collector *self);
void tdma_channels_forget(tdma_collector *self);
/* The parent's link needs `tries` a packet. Gives what it would need if data favoured the same
 * channels as the messages do, by which all other links are judged. */
unsigned tdma_channels_as_for_messages(const tdma_collector *self, unsigned tries);
/* The cells that pass for each that is used, plus 1, in units of TDMA_ONE_CELL. */
unsigned tdma_channels_waste(const tdma_collector *self, unsigned bad_channels);

#endif
