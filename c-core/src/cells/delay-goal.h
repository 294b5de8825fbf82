/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How many cells the delay goal needs.
 *
 * A packet waits for a cell at each hop. The fewest cells give a wanted mean wait if each link has
 * them in proportion to the square root of the sources behind it. Children that share cells count
 * as one link. The nodes sum those roots up the tree. From that sum the sink finds the *richness*,
 * which is the cells a frame for one source, and passes it down.
 */
#ifndef TDMA_DELAY_GOAL_H
#define TDMA_DELAY_GOAL_H

#include "cells-state.h"

/* Whether a parent's children share cells, where their traffic is light. */
bool tdma_shares_cells(const tdma_collector *self);
/* The sum of the roots of the links below the node, in sixteenths. */
uint16_t tdma_sum_roots(const tdma_collector *self);
/* For a sink, from its demand. In units of TDMA_ONE_CELL. */
uint16_t tdma_find_richness(const tdma_collector *self);
/* The cells a frame for a link with so many sources, in the same units. */
uint32_t tdma_cells_for_goal(const tdma_collector *self, unsigned sources);

#endif
