/* SPDX-License-Identifier: GPL-2.0-only */
#include "children.h"

#include "band.h"

unsigned tdma_count_tenants(const tdma_collector *self)
{
    unsigned count = 0;

    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++)
        count += tdma_is_tenant(&self->down.children[i]);
    return count;
}

tdma_child *tdma_find_child(tdma_collector *self, uint16_t address)
{
    for (tdma_child *child = self->down.children; child < self->down.children + TDMA_MAX_CHILDREN;
         child++) {
        if (tdma_is_tenant(child) && child->address == address)
            return child;
    }
    return NULL;
}

bool tdma_downlink_is_parent(const tdma_collector *self)
{
    return tdma_count_tenants(self) > 0;
}

bool tdma_downlink_misses_child(const tdma_collector *self)
{
    unsigned half = self->pace.lease_us / 2 / TDMA_LEASE_UNIT_US;

    for (const tdma_child *child = self->down.children;
         child < self->down.children + TDMA_MAX_CHILDREN; child++) {
        if (tdma_is_tenant(child) && (!child->is_confirmed || child->down_lease < half))
            return true;
    }
    return false;
}

unsigned tdma_shared_in_use(const tdma_collector *self)
{
    unsigned most = self->down.shared;

    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++)
        most =
            self->down.children[i].is_used ? tdma_max(most, self->down.children[i].shared) : most;
    return most;
}

bool tdma_downlink_may_send(const tdma_collector *self, unsigned slot)
{
    const tdma_holding *holding = &self->down.holdings[TDMA_TO_HEAR][slot];
    const tdma_child *child = &self->down.children[holding->child];

    return holding->tenure == TDMA_HELD && tdma_is_tenant(child) &&
           (self->now / TDMA_LEASE_UNIT_US + child->down_lease) * TDMA_LEASE_UNIT_US >=
               self->span.until_us &&
           tdma_may_give(self, TDMA_TO_HEAR, child, slot);
}

bool tdma_has_cell_with_child(const tdma_collector *self, unsigned slot)
{
    return self->down.holdings[TDMA_TO_SEND][slot].tenure != TDMA_FREE ||
           self->down.holdings[TDMA_TO_HEAR][slot].tenure != TDMA_FREE;
}

bool tdma_uplink_may_send(const tdma_collector *self, unsigned slot)
{
    return self->up.parent == self->tree.own.parent &&
           tdma_bit(self->up.slots[TDMA_TO_SEND], slot) && !tdma_has_cell_with_child(self, slot) &&
           !tdma_bit(self->former.slots, slot);
}

unsigned tdma_collector_uplink_count(const tdma_collector *collector)
{
    unsigned count = 0;

    for (unsigned slot = 0; slot < collector->frame; slot++)
        count += tdma_uplink_may_send(collector, slot);
    return count;
}
