/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Which slots are cells, and which are protected. The slots between upkeep's windows are numbered
 * on from cycle to cycle, and form groups: some cells, and then a protected slot. The protected
 * slots are spread so evenly that no packet waits long for them to pass. During the start, which
 * follows the set-up, all slots are protected.
 */
#ifndef TDMA_GRID_H
#define TDMA_GRID_H

#include "cells-state.h"

/* The grid after the start. */
tdma_grid tdma_usual_grid(const tdma_collector_config *config, const tdma_config *node_config);
/* That of the cycle in the node's timetable. */
tdma_grid tdma_cycle_grid(const tdma_collector *self);
/* When the tree has had its rounds to form in, or `with_cells` when the cells have had theirs. */
tdma_time tdma_start_ends(const tdma_collector *self, bool with_cells);

/* The slots that a frame of cells takes, with the protected ones among them. */
uint32_t tdma_frame_slots(tdma_grid grid, unsigned frame);
/* The slots in which each node has its protected slot once. */
uint32_t tdma_round_slots(tdma_grid grid, unsigned protected_frame);
/* Where a cell is in its frame, and a protected slot in its round. All count from 0. */
uint32_t tdma_cell_offset(tdma_grid grid, unsigned slot);
uint32_t tdma_place_offset(tdma_grid grid, unsigned slot);
/* How long those last after the start, with the windows. At most five minutes are told. */
uint32_t tdma_frame_us(const tdma_collector *self);
uint32_t tdma_round_us(const tdma_collector *self);

/* The slots from `first` to the next whose number leaves `offset` when divided by `period`. */
static inline uint32_t tdma_slots_until(uint64_t first, uint32_t offset, uint32_t period)
{
    return (offset + period - (uint32_t)(first % period)) % period;
}

#endif
