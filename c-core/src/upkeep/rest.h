/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Upkeep at rest. A collector hears the neighbours' clocks in its own messages, so a node with
 * cells need not wake for each window. One window in several is *common*, and all nodes attend it.
 * A node attends the others only while it has news, or something nearby has changed.
 */
#ifndef TDMA_REST_H
#define TDMA_REST_H

#include "../base/context.h"

typedef struct tdma_rest_order {
    uint32_t step_us; /* from one step of the clock's steering to the next, or 0 for a cycle */
    uint8_t period;   /* in cycles, from one common window to the next; all nodes have the same */
    uint8_t wake_cycles; /* that it takes the collector to wake a resting neighbour */
    bool may_rest;
    bool is_found; /* the node has a way to a sink, and so need not look for other networks */
    bool is_lost;  /* it has long had none */
} tdma_rest_order;

/* For a node that runs upkeep. The order holds until the next. */
void tdma_rest_set(tdma_node *node, const tdma_rest_order *order);
/* The node is to attend the next few windows. */
void tdma_rest_wake(tdma_node *node);
/* Whether it has news that cannot wait for a common window. */
bool tdma_rest_needs_neighbors(const tdma_node *node);

/* For upkeep itself: about the window that is now open, or was last. */
bool tdma_rest_is_common(const tdma_node *node);
bool tdma_rest_attends(const tdma_node *node);
/* The cycles in which every node attends a window. */
unsigned tdma_rest_period(const tdma_node *node);
/* The cycles that news is given to cross the network. It must wake resting nodes on its way. */
unsigned tdma_rest_notice(const tdma_node *node);

#endif
