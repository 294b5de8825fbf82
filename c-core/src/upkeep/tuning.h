/* SPDX-License-Identifier: GPL-2.0-only */
/* The channel on which upkeep listens and sends, in a network that hops. */
#ifndef TDMA_TUNING_H
#define TDMA_TUNING_H

#include "upkeep-state.h"

/* Of this cycle's window, and of its slice. */
uint8_t tdma_window_channel(const tdma_node *node);
/* Where the node listens now, unless a data slot has the radio. */
uint8_t tdma_upkeep_channel(const tdma_node *node);
/* For the STATUS that is due. */
uint8_t tdma_status_channel(const tdma_node *node);
/* The channel of a frame that has just ended, as a bit; or 0 if the node cannot tell. */
uint16_t tdma_heard_channel_bit(const tdma_node *node);

#endif
