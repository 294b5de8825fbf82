/* SPDX-License-Identifier: GPL-2.0-only */
#include "tdma/cells.h"

#include "../base/hopping.h"

uint8_t tdma_cell_channel(const tdma_cell_table *table, const tdma_cell *cell, tdma_time start_us)
{
    if (table->channels > 1 && (cell->options & TDMA_CELL_FAVORING))
        return tdma_favoring_channel(table->channels, table->favored_channels, start_us);
    return table->channels > 1
               ? (uint8_t)((cell->channel + tdma_slot_channel(table->channels, start_us)) %
                           table->channels)
               : cell->channel;
}

void tdma_add_cell(tdma_cell_table *table, tdma_cell cell)
{
    if (table->count < table->capacity)
        table->cells[table->count] = cell;
    table->count++;
}

/* Broadcast frames break the rhythm of the data frames, which then take a cell each. */
static void add_in_data_frames(tdma_cell_table *table, const tdma_timetable *timetable,
                               tdma_cell cell)
{
    unsigned period = cell.frame;

    if (cell.slot == 0 || period == 0)
        return;
    if (timetable->broadcast_slots == 0 && table->cycle % period == 0 && cell.slot <= period) {
        tdma_add_cell(table, cell);
        return;
    }
    cell.frame = (uint16_t)table->cycle;
    for (unsigned slot = cell.slot; slot <= timetable->data_slots; slot += period) {
        cell.slot = (uint16_t)slot;
        tdma_add_cell(table, cell);
    }
}

static void add_in_broadcast_frame(tdma_cell_table *table, const tdma_timetable *timetable,
                                   tdma_cell cell)
{
    cell.slot = (uint16_t)(timetable->data_slots + cell.slot);
    cell.frame = (uint16_t)table->cycle;
    tdma_add_cell(table, cell);
}

static void add_sending(tdma_cell_table *table, const tdma_timetable *timetable, uint16_t peer,
                        bool needs_broadcast_frame)
{
    tdma_cell cell = {.slot = needs_broadcast_frame ? timetable->broadcast_slot : timetable->slot,
                      .frame = timetable->frame,
                      .peer = peer,
                      .options = TDMA_CELL_SEND};

    (needs_broadcast_frame ? add_in_broadcast_frame : add_in_data_frames)(table, timetable, cell);
}

static void add_listening(tdma_cell_table *table, const tdma_timetable *timetable,
                          const tdma_neighbor *neighbor)
{
    tdma_cell cell = {.slot = neighbor->slot,
                      .frame = neighbor->period,
                      .peer = neighbor->address,
                      .options = TDMA_CELL_LISTEN};

    if (neighbor->is_sender)
        add_in_data_frames(table, timetable, cell);
    cell.slot = neighbor->control_slot;
    if (neighbor->is_sender && timetable->has_next_slots)
        add_in_data_frames(table, timetable, cell);
    if (neighbor->carries_data && timetable->broadcast_slots > 0)
        add_in_broadcast_frame(table, timetable, cell);
}

bool tdma_fill_cells(tdma_cell_table *table, const tdma_timetable *timetable,
                     tdma_neighbor_source *neighbor_at, const void *context, unsigned degree)
{
    bool leaves_out = false;

    *table = (tdma_cell_table){.cells = table->cells, .capacity = table->capacity};
    if (timetable->access != TDMA_ACCESS_DATA)
        return true;
    table->start_us = timetable->start_us;
    table->slot_us = timetable->slot_us;
    table->cycle = (uint32_t)timetable->data_slots + timetable->broadcast_slots;
    table->from_us = timetable->from_us;
    table->until_us = timetable->until_us;
    table->is_complete = timetable->slot != 0;
    table->election = timetable->election;
    table->channels = timetable->channels;

    for (unsigned i = 0; i < degree; i++) {
        const tdma_neighbor *neighbor = neighbor_at(context, i);
        bool is_left_out =
            !neighbor->is_receiver && neighbor->carries_data && timetable->broadcast_slots > 0;

        if (neighbor->is_receiver || is_left_out)
            add_sending(table, timetable, neighbor->address, is_left_out);
        if (!timetable->listens_in_every_slot)
            add_listening(table, timetable, neighbor);
        leaves_out |= is_left_out;
    }
    add_sending(table, timetable, TDMA_BROADCAST, leaves_out);
    if (timetable->listens_in_every_slot)
        tdma_add_cell(table, (tdma_cell){1, 1, TDMA_BROADCAST, 0, TDMA_CELL_LISTEN});
    return table->count <= table->capacity;
}
