/* SPDX-License-Identifier: GPL-2.0-only */
/* What a parent knows of its children. A tenant is a child that it keeps slots for. */
#ifndef TDMA_CHILDREN_H
#define TDMA_CHILDREN_H

#include "cells-state.h"

enum {
    TDMA_LEASE_UNIT_US = 500000,
    TDMA_LONGEST_LEASE = UINT8_MAX - 2
};

static inline uint32_t tdma_lease_units(tdma_time time)
{
    return (uint32_t)(time / TDMA_LEASE_UNIT_US);
}

unsigned tdma_count_tenants(const tdma_collector *self);
tdma_child *tdma_find_child(tdma_collector *self, uint16_t address);
/* Whether anyone holds slots of ours, or is about to. */
bool tdma_downlink_is_parent(const tdma_collector *self);
/* Whether a child has yet to answer, or has been silent for half of our lease on its slots. */
bool tdma_downlink_misses_child(const tdma_collector *self);
/* The most shared cells of ours that any child may be using. */
unsigned tdma_shared_in_use(const tdma_collector *self);
/* Whether we may send to a child in this slot until the end of the present table. */
bool tdma_downlink_may_send(const tdma_collector *self, unsigned slot);
bool tdma_has_cell_with_child(const tdma_collector *self, unsigned slot);
/* Our own parent has given us the slot, and we have no cell with a child or a former parent in it.
 */
bool tdma_uplink_may_send(const tdma_collector *self, unsigned slot);

#endif
