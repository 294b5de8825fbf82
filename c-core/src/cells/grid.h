/* SPDX-License-Identifier: GPL-2.0-only */
/* How a cycle is divided between protected slots and cells, and the table of cells for each. */
#ifndef TDMA_PERIODS_H
#define TDMA_PERIODS_H

#include "cells-state.h"

enum {
    /* A protected slot holds at least a message of this size. */
    TDMA_LEAST_MESSAGE_BYTES = 60,
    /* The host has this long between learning of a period and its first slot. */
    TDMA_PERIOD_LEAD_US = 16
};

uint32_t tdma_protected_slot_us(const tdma_config *config);
/* Of an ordinary cycle. */
uint32_t tdma_protected_slots(const tdma_collector_config *config, const tdma_config *node_config);
uint32_t tdma_cell_slots(const tdma_collector_config *config, const tdma_config *node_config);
/* From the node's timetable. */
void tdma_plan_periods(tdma_collector *self);
/* The node's timetable, moved to this cycle's protected slots. */
tdma_timetable tdma_protected_timetable(const tdma_collector *self);
/* When the tree has had its rounds to form in, or `with_cells` when the cells have had theirs. */
tdma_time tdma_start_ends(const tdma_collector *self, bool with_cells);

#endif
