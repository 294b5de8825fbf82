/* SPDX-License-Identifier: GPL-2.0-only */
/* The child's side of the handshake. downlink.h describes it. */
#ifndef TDMA_UPLINK_H
#define TDMA_UPLINK_H

#include "cells-state.h"

/* Drops the slots if the tree has another parent, or if their lease ends before `needed_until`. */
void tdma_uplink_check(tdma_collector *self, tdma_time needed_until);
void tdma_uplink_drop(tdma_collector *self);
/* Takes our parent's message, of which `in` is the part for its children. */
void tdma_uplink_receive(tdma_collector *self, const tdma_tree_place *place, unsigned flags,
                         tdma_band band, tdma_reader *in);
/* Whether that part, of any node's message, has first cells for us. */
bool tdma_uplink_is_offered(const tdma_collector *self, unsigned flags, tdma_reader in);
/* Takes that part of any node's message. A former parent that no longer counts us among its
 * children has stopped sending to us, so its lease need not be waited out. */
void tdma_uplink_hear_former(tdma_collector *self, uint16_t source, unsigned flags, tdma_reader in);
void tdma_uplink_end_turn(tdma_collector *self);

#endif
