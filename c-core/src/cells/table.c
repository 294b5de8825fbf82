/* SPDX-License-Identifier: GPL-2.0-only */
#include "table.h"

#include "band.h"
#include "children.h"
#include "demand.h"
#include "grid.h"
#include "pace.h"

enum {
    /* After so many tries, a packet waits for a dedicated cell. */
    SHARED_TRIES = 3
};

void tdma_plan_span(tdma_collector *self)
{
    const tdma_timetable *timetable = &self->node->timetable;
    const tdma_config *config = &self->node->config;
    uint64_t first =
        (timetable->from_us & TDMA_CLOCK_MASK) / tdma_cycle_us(config) * tdma_cycle_slots(config);
    uint64_t passed = self->now > timetable->from_us
                          ? (self->now - timetable->from_us) / config->data_slot_us
                          : 0;
    unsigned shared = tdma_shared_in_use(self);
    unsigned most_cells = self->node->degree + shared + self->up.shared;
    tdma_span *span = &self->span;

    for (unsigned slot = 0; slot < self->frame; slot++)
        most_cells += self->down.holdings[TDMA_TO_SEND][slot].tenure != TDMA_FREE ||
                      self->down.holdings[TDMA_TO_HEAR][slot].tenure != TDMA_FREE ||
                      tdma_bit(self->up.slots[TDMA_TO_SEND], slot) ||
                      tdma_bit(self->up.slots[TDMA_TO_HEAR], slot) ||
                      tdma_bit(self->former.slots, slot);
    span->cycle_from_us = timetable->from_us;
    span->from_us = timetable->from_us + passed * config->data_slot_us;
    span->first_slot = first + passed;
    /* The host's table has room for a frame of cells, and a slot with a shared one can have two. A
     * cell's fields limit any span. */
    span->until_us =
        tdma_earlier(timetable->until_us,
                     span->from_us + (tdma_time)config->data_slot_us *
                                         (most_cells > self->frame && !tdma_is_starting(self)
                                              ? self->frame / (shared > 0 ? 2U : 1U)
                                              : UINT16_MAX));
}

/* Adds a cell that is in each slot whose number leaves `offset` when divided by `period`. False if
 * the span has no such slot. */
static bool add(const tdma_collector *self, tdma_cell_table *table, uint32_t offset,
                uint32_t period, tdma_cell cell)
{
    uint32_t wait = tdma_slots_until(self->span.first_slot, offset, period);

    if (table->from_us + (tdma_time)wait * table->slot_us >= table->until_us)
        return false;
    cell.slot = (uint16_t)(wait + 1);
    cell.frame = (uint16_t)tdma_min(period, UINT16_MAX);
    tdma_add_cell(table, cell);
    return true;
}

static void add_later(tdma_cell_table *table, uint16_t peer)
{
    tdma_add_cell(table, (tdma_cell){1, 1, peer, 0, TDMA_CELL_LATER});
}

static tdma_cell make_cell(const tdma_collector *self, unsigned slot, unsigned stride,
                           uint16_t peer, uint8_t channel, unsigned options)
{
    return (tdma_cell){(uint16_t)(slot + 1), (uint16_t)(self->frame << stride), peer, channel,
                       (uint8_t)options};
}

bool tdma_collector_uplink(const tdma_collector *collector, unsigned slot, tdma_cell *cell)
{
    const tdma_uplink *up = &collector->up;

    *cell =
        make_cell(collector, slot - 1, up->stride, up->parent, up->band.channel, TDMA_CELL_SEND);
    return slot >= 1 && slot <= collector->frame && tdma_uplink_may_send(collector, slot - 1);
}

bool tdma_collector_downlink(const tdma_collector *collector, unsigned slot, tdma_cell *cell)
{
    const tdma_child *child;

    if (slot < 1 || slot > collector->frame || !tdma_downlink_may_send(collector, slot - 1))
        return false;
    child = &collector->down.children[collector->down.holdings[TDMA_TO_HEAR][slot - 1].child];
    *cell = make_cell(
        collector, slot - 1, tdma_max(child->stride, child->confirmed_stride), child->address,
        (tdma_sends_in_own_slots(collector) ? collector->down.band : child->band).channel,
        TDMA_CELL_SEND);
    return true;
}

/* The node's dedicated cell in this slot, if it has one. */
static bool find_dedicated(const tdma_collector *self, unsigned slot, tdma_cell *cell)
{
    const tdma_holding *holding = &self->down.holdings[TDMA_TO_SEND][slot];
    const tdma_child *child = &self->down.children[holding->child];
    const tdma_uplink *up = &self->up;

    if (holding->tenure != TDMA_FREE) {
        *cell = make_cell(self, slot, tdma_min(child->stride, child->confirmed_stride),
                          child->address, self->down.band.channel, TDMA_CELL_LISTEN);
        return true;
    }
    if (tdma_bit(up->slots[TDMA_TO_HEAR], slot)) {
        *cell = make_cell(self, slot, up->stride, up->parent, tdma_hearing_channel(self),
                          TDMA_CELL_LISTEN);
        return true;
    }
    if (self->down.holdings[TDMA_TO_HEAR][slot].tenure != TDMA_FREE)
        return tdma_collector_downlink(self, slot + 1, cell);
    /* The last parent may still have packets for us. */
    if (tdma_bit(self->former.slots, slot)) {
        *cell =
            make_cell(self, slot, 0, self->former.parent, self->former.channel, TDMA_CELL_LISTEN);
        return true;
    }
    return tdma_bit(up->slots[TDMA_TO_SEND], slot) && tdma_collector_uplink(self, slot + 1, cell);
}

static void add_cells(const tdma_collector *self, tdma_cell_table *table)
{
    uint32_t slots = tdma_frame_slots(self->grid, self->frame);
    uint8_t to_listen[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];
    uint8_t to_send[TDMA_BITS_BYTES(TDMA_MAX_CELL_FRAME)];

    tdma_mark_shared(self->down.band, self->frame, tdma_shared_in_use(self), to_listen);
    tdma_mark_shared(self->up.band, self->frame, self->up.shared, to_send);
    for (unsigned slot = 0; slot < self->frame; slot++) {
        tdma_cell cell = {0};

        if (find_dedicated(self, slot, &cell))
            add(self, table, tdma_cell_offset(self->grid, slot), slots * (cell.frame / self->frame),
                cell);
        else if (tdma_bit(to_send, slot))
            add(self, table, tdma_cell_offset(self->grid, slot), slots,
                make_cell(self, slot, 0, self->up.parent, self->up.band.channel,
                          TDMA_CELL_SEND | TDMA_CELL_SHARED));
        /* The node listens unless it has a packet to send. */
        if (tdma_bit(to_listen, slot) && !(cell.options & TDMA_CELL_LISTEN))
            add(self, table, tdma_cell_offset(self->grid, slot), slots,
                make_cell(self, slot, 0, TDMA_BROADCAST, self->down.band.channel,
                          TDMA_CELL_LISTEN | TDMA_CELL_SHARED));
    }
}

static bool add_protected(const tdma_collector *self, tdma_cell_table *table, unsigned slot,
                          uint16_t peer, unsigned options)
{
    return slot >= 1 && slot <= self->node->timetable.frame &&
           add(self, table, tdma_place_offset(self->grid, slot - 1), tdma_turn_slots(self),
               (tdma_cell){.peer = peer, .options = (uint8_t)(options | TDMA_CELL_FAVORING)});
}

/* The few protected slots are for what has no cells. */
static void add_way_to(const tdma_collector *self, tdma_cell_table *table, uint16_t peer)
{
    if (tdma_has_cells_for(self, peer) ||
        !add_protected(self, table, self->node->timetable.slot, peer, TDMA_CELL_SEND))
        add_later(table, peer);
}

static void add_neighbors(const tdma_collector *self, tdma_cell_table *table)
{
    const tdma_node *node = self->node;

    for (const tdma_link *link = node->links; link < node->links + node->degree; link++) {
        if (link->neighbor.is_sender)
            add_protected(self, table, link->neighbor.slot, link->neighbor.address,
                          TDMA_CELL_LISTEN);
        if (link->neighbor.is_receiver)
            add_way_to(self, table, link->neighbor.address);
    }
    add_way_to(self, table, TDMA_BROADCAST);
}

static uint16_t find_bad_channels(const void *context, uint16_t peer)
{
    const tdma_collector *self = context;

    /* A cell that is let pass is lost, which a long queue cannot afford. */
    if (self->engine->queue_length > self->engine->config.queue_limit / 2)
        return 0;
    if (peer == self->up.parent)
        return self->bad_channels;
    for (unsigned i = 0; i < TDMA_MAX_CHILDREN; i++) {
        if (tdma_is_tenant(&self->down.children[i]) && self->down.children[i].address == peer)
            return tdma_bad_channels_of(self, &self->down.children[i]);
    }
    return 0;
}

bool tdma_collector_fill_cells(const tdma_collector *collector, tdma_cell_table *table)
{
    const tdma_tree *tree = &collector->tree;
    const tdma_node *node = collector->node;
    const tdma_span *span = &collector->span;

    *table = (tdma_cell_table){.cells = table->cells, .capacity = table->capacity};
    if (span->until_us != 0) {
        table->start_us = table->from_us = span->from_us;
        table->until_us = span->until_us;
        table->slot_us = node->config.data_slot_us;
        table->cycle =
            tdma_max(tdma_turn_slots(collector), (unsigned)collector->frame << TDMA_MAX_STRIDE);
        table->is_complete = node->timetable.slot != 0;
        table->has_long_frames = true;
        table->long_frame_slots = collector->grid.width;
        table->channels = node->config.channels;
        table->favored_channels = node->config.favored_channels;
        table->shared_tries =
            (uint8_t)tdma_min(SHARED_TRIES, (collector->engine->config.max_retries + 1U) / 2);
        table->bad_channels = (tdma_bad_channels){find_bad_channels, collector};
        if (!tdma_is_starting(collector))
            add_cells(collector, table);
        add_neighbors(collector, table);
    }
    table->parent = tree->own.parent;
    table->has_parent = tree->own.parent != TDMA_NO_PARENT && !tdma_tree_is_cut_off(tree);
    if (!collector->config.is_sink && !tdma_tree_is_cut_off(tree))
        add_later(table, table->has_parent ? table->parent : TDMA_PARENT);
    return table->count <= table->capacity;
}
