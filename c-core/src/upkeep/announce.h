/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the time for a STATUS: in a window, in the data slot, or in another network's window. */
#ifndef TDMA_ANNOUNCE_H
#define TDMA_ANNOUNCE_H

#include "upkeep-state.h"

enum {
    /* A STATUS is due this long before its data slot, so that it has the radio before the data. */
    TDMA_SLOT_LEAD_US = 2,
    /* What can wait is sent with these chances, over the number of nodes nearby. */
    TDMA_ANSWERS_IN_WINDOW = 2,
    TDMA_RUMORS_IN_WINDOW = 5
};

/* Sends a STATUS soon, in this window if it is open, and in this many windows in all. */
void tdma_announce(tdma_node *node, unsigned repeats);

/* The same for news that every node passes on, so that only a few nearby need to. */
void tdma_announce_rumor(tdma_node *node);

/* Where links change among many neighbours the windows are too short, so data slots help out. */
bool tdma_announces_in_slots(const tdma_node *node);
/* Whether we have something to say for which our slot is no use. */
bool tdma_announces_in_window(const tdma_node *node);
/* Tells the nodes that keep an earlier time, in their own window. */
void tdma_announce_across(tdma_node *node);
/* A time to contend at, in the rest of the open window, or TDMA_NEVER. */
tdma_time tdma_draw_in_window(tdma_node *node);
/* In our first data slot after a random wait of up to this. */
void tdma_announce_in_slot(tdma_node *node, uint32_t within_us);
/* True for about this many of the nodes nearby. */
bool tdma_is_drawn(tdma_node *node, unsigned in_window);
/* The payload that fits in a data slot. */
unsigned tdma_slot_bytes(const tdma_config *config);

#endif
