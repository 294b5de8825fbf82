/* SPDX-License-Identifier: GPL-2.0-only */
#include "periods.h"

#include "band.h"
#include "uplink.h"

enum {
    /* The start has this many rounds for the tree, and then these for the cells. */
    TREE_ROUNDS = 12,
    BAND_ROUNDS = 8,
    LENDING_ROUNDS = 24
};

uint32_t tdma_protected_slot_us(const tdma_config *config)
{
    return tdma_max(config->data_slot_us,
                    tdma_layout_slot(TDMA_LEAST_MESSAGE_BYTES, config->guard_us, false).length_us);
}

static uint32_t usable_us(const tdma_config *config)
{
    return tdma_cycle_us(config) - config->upkeep_window_us - 2 * TDMA_PERIOD_LEAD_US;
}

uint32_t tdma_protected_slots(const tdma_collector_config *config, const tdma_config *node_config)
{
    uint32_t share_us =
        (uint32_t)((uint64_t)tdma_cycle_us(node_config) * config->protected_permille / 1000);

    return tdma_min(share_us, usable_us(node_config)) / tdma_protected_slot_us(node_config);
}

uint32_t tdma_cell_slots(const tdma_collector_config *config, const tdma_config *node_config)
{
    return (usable_us(node_config) -
            tdma_protected_slots(config, node_config) * tdma_protected_slot_us(node_config)) /
           node_config->data_slot_us;
}

tdma_time tdma_start_ends(const tdma_collector *self, bool with_cells)
{
    const tdma_node *node = self->node;
    unsigned rounds = TREE_ROUNDS + (!with_cells                 ? 0U
                                     : tdma_lends(&self->config) ? LENDING_ROUNDS
                                                                 : BAND_ROUNDS);

    /* A node that has joined a running network has no plan, and no start. */
    return node->phase_start +
           (tdma_time)rounds * node->plan.slots * tdma_protected_slot_us(&node->config);
}

void tdma_plan_periods(tdma_collector *self)
{
    const tdma_config *config = &self->node->config;
    const tdma_timetable *timetable = &self->node->timetable;
    tdma_periods *periods = &self->periods;
    uint32_t slot_us = tdma_protected_slot_us(config);

    *periods = (tdma_periods){
        .from_us = timetable->from_us,
        .protected_us = timetable->from_us + TDMA_PERIOD_LEAD_US,
        .until_us = timetable->until_us,
        .protected_slots = tdma_protected_slots(&self->config, config),
        .cell_slots = tdma_cell_slots(&self->config, config),
        .cycle_number = (timetable->from_us & TDMA_CLOCK_MASK) / tdma_cycle_us(config),
        .is_starting = timetable->from_us + usable_us(config) / 2 < tdma_start_ends(self, true)};
    if (periods->is_starting)
        periods->protected_slots = usable_us(config) / slot_us;
    periods->cells_us = periods->is_starting ? periods->until_us
                                             : periods->protected_us +
                                                   (tdma_time)periods->protected_slots * slot_us +
                                                   TDMA_PERIOD_LEAD_US;
}

/* Where slot 1 of a frame would have been, had the slots of all cycles followed one another. */
static tdma_time frame_start(const tdma_periods *periods, tdma_time first_us, uint32_t slots,
                             uint32_t slot_us, unsigned frame)
{
    return first_us - periods->cycle_number * slots % frame * slot_us;
}

tdma_timetable tdma_protected_timetable(const tdma_collector *self)
{
    const tdma_periods *periods = &self->periods;
    tdma_timetable timetable = self->node->timetable;

    timetable.slot_us = tdma_protected_slot_us(&self->node->config);
    timetable.from_us = periods->protected_us;
    timetable.until_us =
        tdma_earlier(periods->until_us,
                     timetable.from_us + (tdma_time)periods->protected_slots * timetable.slot_us);
    timetable.start_us = frame_start(periods, timetable.from_us, periods->protected_slots,
                                     timetable.slot_us, tdma_max(timetable.data_slots, 1));
    return timetable;
}

bool tdma_collector_uplink(const tdma_collector *collector, unsigned slot, tdma_cell *cell)
{
    *cell = (tdma_cell){(uint16_t)slot, (uint16_t)collector->frame, collector->up.parent,
                        collector->up.channel, TDMA_CELL_SEND};
    return slot >= 1 && slot <= collector->frame && tdma_uplink_may_send(collector, slot - 1);
}

static void add_later(tdma_cell_table *table, uint16_t peer)
{
    tdma_add_cell(table, (tdma_cell){1, 1, peer, 0, TDMA_CELL_LATER});
}

static const tdma_neighbor *neighbor_of(const void *node, unsigned index)
{
    return tdma_node_neighbor(node, index);
}

static void fill_protected(const tdma_collector *self, tdma_cell_table *table)
{
    tdma_timetable timetable = tdma_protected_timetable(self);

    tdma_fill_cells(table, &timetable, neighbor_of, self->node, self->node->degree);
    table->has_long_frames = true;
    /* The few protected slots are for what has no cells. */
    for (unsigned i = 0; i < tdma_min(table->count, table->capacity); i++) {
        tdma_cell *cell = &table->cells[i];

        if (cell->options == TDMA_CELL_SEND && cell->peer == self->tree.own.parent &&
            cell->peer != TDMA_BROADCAST)
            cell->options = TDMA_CELL_LATER;
    }
}

static void fill_cells(const tdma_collector *self, tdma_cell_table *table)
{
    const tdma_periods *periods = &self->periods;
    const tdma_node *node = self->node;
    uint32_t slot_us = node->config.data_slot_us;
    uint8_t channel = tdma_band_channel(self, self->config.is_sink, self->down.colour);

    *table = (tdma_cell_table){
        .cells = table->cells,
        .capacity = table->capacity,
        .start_us =
            frame_start(periods, periods->cells_us, periods->cell_slots, slot_us, self->frame),
        .slot_us = slot_us,
        .cycle = self->frame,
        .from_us = periods->cells_us,
        .until_us = tdma_earlier(periods->until_us,
                                 periods->cells_us + (tdma_time)periods->cell_slots * slot_us),
        .is_complete = node->timetable.slot != 0};
    for (unsigned slot = 1; slot <= self->frame; slot++) {
        const tdma_holding *holding = &self->down.holdings[TDMA_TO_SEND][slot - 1];
        tdma_cell cell;

        if (holding->tenure != TDMA_FREE)
            tdma_add_cell(table, (tdma_cell){(uint16_t)slot, (uint16_t)self->frame,
                                             self->down.children[holding->child].address, channel,
                                             TDMA_CELL_LISTEN});
        else if (tdma_collector_uplink(self, slot, &cell))
            tdma_add_cell(table, cell);
    }
    for (unsigned i = 0; i < node->degree; i++) {
        if (node->links[i].neighbor.is_receiver)
            add_later(table, node->links[i].neighbor.address);
    }
    add_later(table, TDMA_BROADCAST);
}

bool tdma_collector_fill_cells(const tdma_collector *collector, tdma_cell_table *table)
{
    const tdma_tree *tree = &collector->tree;

    if (collector->node->timetable.access == TDMA_ACCESS_DATA && collector->is_in_cells)
        fill_cells(collector, table);
    else
        fill_protected(collector, table);
    table->parent = tree->own.parent;
    table->has_parent = tree->own.parent != TDMA_NO_PARENT && !tdma_tree_is_cut_off(tree);
    if (!collector->config.is_sink && !tdma_tree_is_cut_off(tree))
        add_later(table, table->has_parent ? table->parent : TDMA_PARENT);
    return table->count <= table->capacity;
}
