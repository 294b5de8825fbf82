/* SPDX-License-Identifier: GPL-2.0-only */
/* How many slots each child is to have, and how many they are to share. */
#ifndef TDMA_SHARES_H
#define TDMA_SHARES_H

#include "cells-state.h"

typedef struct tdma_share {
    uint16_t weight; /* the sources behind it */
    uint8_t least;
    uint8_t need;
    uint8_t ample; /* enough that packets seldom queue */
    uint8_t most;
    uint8_t target;
} tdma_share;

typedef struct tdma_shares {
    tdma_share of[TDMA_USES][TDMA_MAX_CHILDREN];
    tdma_share shared;
} tdma_shares;

void tdma_find_shares(const tdma_collector *self, tdma_shares *shares);
/* The stride for a child's cells. */
unsigned tdma_find_stride(const tdma_collector *self, const tdma_child *child);
/* The children that there are slots for, at one each. */
unsigned tdma_room_for_children(const tdma_collector *self);

#endif
