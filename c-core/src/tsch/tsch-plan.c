/* SPDX-License-Identifier: GPL-2.0-only */
/* The table of cells: the scheduler is told of events, and writes it anew. */
#include "tsch-state.h"

enum {
    COMMON_CHANNEL = 1
};

void tdma_tsch_add_cell(tdma_tsch *tsch, unsigned slot_offset, unsigned frame,
                        unsigned channel_offset, uint16_t peer, unsigned options)
{
    if (tsch->table.count == tsch->table.capacity || frame == 0 || frame > UINT16_MAX) {
        tsch->has_lost_cells = true;
        return;
    }
    tdma_add_cell(&tsch->table,
                  (tdma_cell){(uint16_t)(slot_offset % frame + 1), (uint16_t)frame, peer,
                              (uint8_t)(channel_offset % tsch->config.channels), (uint8_t)options});
}

void tdma_tsch_add_minimal_cell(tdma_tsch *tsch)
{
    unsigned frame = tsch->broadcast_frame;

    tdma_tsch_add_cell(tsch, 0, frame, 0, TDMA_BROADCAST, TDMA_CELL_LISTEN);
    tdma_tsch_add_cell(tsch, 0, frame, 0, TDMA_BROADCAST, TDMA_CELL_SEND);
    tdma_tsch_add_cell(tsch, 0, frame, 0, TDMA_TSCH_BEACONS, TDMA_CELL_SEND | TDMA_CELL_NO_ACK);
}

void tdma_tsch_add_beacon_cells(tdma_tsch *tsch, unsigned frame)
{
    uint16_t parent = tdma_tsch_parent(tsch);

    tdma_tsch_add_cell(tsch, tsch->config.address, frame, 0, TDMA_TSCH_BEACONS,
                       TDMA_CELL_SEND | TDMA_CELL_NO_ACK);
    if (tsch->time_source != TDMA_TSCH_NOBODY)
        tdma_tsch_add_cell(tsch, tsch->time_source, frame, 0, tsch->time_source, TDMA_CELL_LISTEN);
    if (parent != tsch->time_source)
        tdma_tsch_add_cell(tsch, parent, frame, 0, parent, TDMA_CELL_LISTEN);
}

void tdma_tsch_add_common_cell(tdma_tsch *tsch)
{
    tdma_tsch_add_cell(tsch, 0, tsch->broadcast_frame, COMMON_CHANNEL, TDMA_BROADCAST,
                       TDMA_CELL_LISTEN | TDMA_CELL_SEND);
}

void tdma_tsch_share_common_cell(tdma_tsch *tsch, uint16_t address)
{
    tdma_tsch_add_cell(tsch, 0, tsch->broadcast_frame, COMMON_CHANNEL, address,
                       TDMA_CELL_SEND | TDMA_CELL_SHARED);
}

bool tdma_tsch_is_common_cell(const tdma_tsch *tsch, const tdma_cell *cell)
{
    return cell->slot == 1 && cell->frame == tsch->broadcast_frame &&
           cell->channel == COMMON_CHANNEL % tsch->config.channels;
}

uint32_t tdma_tsch_hash_link(uint16_t sender, uint16_t receiver, uint64_t frame_number)
{
    uint32_t hash = ((uint32_t)sender << 16 | receiver) + (uint32_t)frame_number * 0x9e3779b9U;

    hash = (hash ^ hash >> 16) * 0x85ebca6bU;
    hash = (hash ^ hash >> 13) * 0xc2b2ae35U;
    return hash ^ hash >> 16;
}

void tdma_tsch_share_minimal_cell(tdma_tsch *tsch, uint16_t address)
{
    tdma_tsch_add_cell(tsch, 0, tsch->broadcast_frame, 0, address,
                       TDMA_CELL_SEND | TDMA_CELL_SHARED);
}

/* A slot that is due but not yet begun is kept, and one that has begun is not planned again. */
static tdma_time first_open_time(const tdma_tsch *tsch, tdma_time network_us)
{
    tdma_time from = tdma_earlier(network_us, tdma_engine_deadline(tsch->engine));

    return from > tsch->next_slot_us ? from : tsch->next_slot_us;
}

tdma_time tdma_tsch_plan_from(const tdma_tsch *tsch)
{
    return first_open_time(tsch, tdma_tsch_to_network(&tsch->clock, tsch->now));
}

static void write_table(tdma_tsch *tsch, tdma_time from)
{
    tdma_cell_table table;

    tsch->table.count = tsch->given_count;
    tsch->config.scheduler->fill(tsch);
    for (const tdma_packet *packet = tsch->engine->queue; packet; packet = packet->next) {
        if (!tdma_has_cell_for(&tsch->table, packet->destination))
            tsch->config.scheduler->reach(tsch, packet->destination);
    }
    table = tdma_tsch_choose_table(tsch);
    tdma_engine_follow(tsch->engine, from, &table);
}

void tdma_tsch_plan(tdma_tsch *tsch)
{
    if (tsch->is_joined)
        write_table(tsch, tdma_tsch_plan_from(tsch));
}

void tdma_tsch_give_cells(tdma_tsch *tsch, tdma_time now, tdma_cell *cells, uint32_t count)
{
    tsch->now = now;
    tsch->table.cells = cells;
    tsch->table.count = tsch->given_count = count;
    tsch->table.capacity = count + tdma_tsch_cell_room(&tsch->config);
    tdma_tsch_plan(tsch);
}

uint32_t tdma_tsch_cell_room(const tdma_tsch_config *config)
{
    /* For beacons, broadcasts and the parent. */
    const uint32_t few = 8;

    return few + 2U * config->max_neighbors +
           (config->scheduler->more_cells ? config->scheduler->more_cells(config) : 0);
}

void tdma_tsch_tell_parent(tdma_tsch *tsch)
{
    uint16_t old = tsch->told_parent;

    tsch->told_parent = tdma_tsch_parent(tsch);
    if (tsch->is_joined && old != tsch->told_parent && tsch->config.scheduler->on_parent)
        tsch->config.scheduler->on_parent(tsch, old, tsch->told_parent);
}

void tdma_tsch_tell_joined(tdma_tsch *tsch)
{
    const tdma_tsch_scheduler *scheduler = tsch->config.scheduler;

    if (scheduler->on_joined)
        scheduler->on_joined(tsch);
    tsch->told_parent = TDMA_TSCH_NOBODY;
    tdma_tsch_tell_parent(tsch);
    for (unsigned i = 0; i < tsch->child_count && scheduler->on_child; i++)
        scheduler->on_child(tsch, tsch->children[i], true);
    if (tsch->frame_us != 0) {
        tsch->next_frame_us = tsch->next_slot_us - tsch->next_slot_us % tsch->frame_us;
        tdma_tsch_begin_frame(tsch);
    }
    tdma_tsch_plan(tsch);
}

void tdma_tsch_begin_frame(tdma_tsch *tsch)
{
    tdma_time start = tsch->next_frame_us;

    tsch->next_frame_us += tsch->frame_us;
    tsch->config.scheduler->on_frame(tsch, start / tsch->frame_us);
    /* Not from now: the clock's rounding must not cost the frame its first slot. */
    write_table(tsch, first_open_time(tsch, start));
}

bool tdma_tsch_set_child(tdma_tsch *tsch, tdma_time now, uint16_t address, bool is_child)
{
    unsigned place = 0;

    while (place < tsch->child_count && tsch->children[place] != address)
        place++;
    if (is_child == (place < tsch->child_count))
        return true;
    if (is_child && (place == tsch->config.max_neighbors || address > TDMA_MAX_ADDRESS))
        return false;
    if (is_child)
        tsch->children[tsch->child_count++] = address;
    else
        tsch->children[place] = tsch->children[--tsch->child_count];
    if (tsch->is_joined && tsch->config.scheduler->on_child) {
        tsch->now = now;
        tsch->config.scheduler->on_child(tsch, address, is_child);
        tdma_tsch_plan(tsch);
    }
    return true;
}
