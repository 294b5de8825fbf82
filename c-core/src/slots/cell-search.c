/* SPDX-License-Identifier: GPL-2.0-only */
#include "cell-search.h"

#include "../base/hopping.h"
#include "tdma/bits.h"
#include "tdma/wire.h"

enum {
    ANY_PEER = 0x10000
};

/* The next cell for this peer that has `option`, and none of `unwanted`. */
static tdma_occasion next_cell(const tdma_cell_table *table, tdma_time from, unsigned option,
                               unsigned unwanted, uint32_t peer)
{
    tdma_occasion next = {.start = TDMA_NEVER};
    uint32_t least_wait = UINT32_MAX;
    uint32_t frame = 0;
    uint32_t into_frame = 0;
    uint64_t first_slot = 0;

    if (table->count == 0 || table->slot_us == 0)
        return next;
    from = from > table->from_us ? from : table->from_us;
    if (from > table->start_us)
        first_slot = (from - table->start_us + table->slot_us - 1) / table->slot_us;
    for (const tdma_cell *cell = table->cells; cell < table->cells + table->count; cell++) {
        uint32_t wait;

        if ((cell->options & (option | unwanted)) != option ||
            (peer != ANY_PEER && peer != cell->peer))
            continue;
        /* Most cells have the frame of the last, and a division is slow on a mote. */
        if (cell->frame != frame) {
            frame = cell->frame;
            into_frame = (uint32_t)(first_slot % frame);
        }
        wait = cell->slot - 1U - into_frame + (cell->slot > into_frame ? 0 : frame);
        if (wait < least_wait ||
            (wait == least_wait && next.cell && (next.cell->options & TDMA_CELL_SHARED))) {
            least_wait = wait;
            next.cell = cell;
        }
    }
    if (next.cell)
        next.start = table->start_us + (first_slot + least_wait) * table->slot_us;
    if (table->until_us != 0 && next.start >= table->until_us)
        next = (tdma_occasion){.start = TDMA_NEVER};
    return next;
}

tdma_occasion tdma_next_listening(const tdma_cell_table *table, tdma_time from)
{
    return next_cell(table, from, TDMA_CELL_LISTEN, 0, ANY_PEER);
}

unsigned tdma_count_listening(const tdma_cell_table *table)
{
    uint8_t seen[TDMA_BITS_BYTES(TDMA_MAX_SLOTS)] = {0};
    unsigned count = 0;

    for (const tdma_cell *cell = table->cells; cell < table->cells + table->count; cell++) {
        if (!(cell->options & TDMA_CELL_LISTEN))
            continue;
        if (cell->frame != table->cycle || cell->slot > TDMA_MAX_SLOTS)
            return 0;
        count += !tdma_bit(seen, cell->slot - 1U);
        tdma_set_bit(seen, cell->slot - 1U, true);
    }
    return count;
}

bool tdma_has_cell_for(const tdma_cell_table *table, uint16_t destination)
{
    destination = tdma_resolve(table, destination);
    for (uint32_t i = 0; i < table->count; i++) {
        if ((table->cells[i].options & (TDMA_CELL_SEND | TDMA_CELL_LATER)) &&
            table->cells[i].peer == destination)
            return true;
    }
    return false;
}

static unsigned find_avoided(const tdma_cell_table *table, const tdma_packet *packet, uint16_t peer)
{
    unsigned bad = table->bad_channels.of && table->channels > 1
                       ? table->bad_channels.of(table->bad_channels.context, peer)
                       : 0;

    if (bad == 0 || tdma_count_channels(bad | packet->avoided) + 2 <= table->channels)
        return bad | packet->avoided;
    /* The packet has been on nearly all of the good ones. */
    bad |= packet->tries > 0 ? 1U << packet->channel : 0;
    return tdma_count_channels(bad) < table->channels ? bad : packet->avoided;
}

static bool may_use(const tdma_cell_table *table, tdma_occasion occasion, unsigned avoided)
{
    if (table->channels > 1 &&
        avoided >> tdma_cell_channel(table, occasion.cell, occasion.start) & 1)
        return false;
    return !table->election.wins ||
           table->election.wins(table->election.context,
                                (occasion.start - table->start_us) / table->slot_us);
}

tdma_occasion tdma_next_sending(const tdma_cell_table *table, tdma_time from,
                                const tdma_packet *packet)
{
    /* One that has been on the air may have arrived, so it is seen through if its cell goes. */
    bool is_stranded = packet->tries > 0 && !tdma_has_cell_for(table, packet->destination);
    uint16_t peer = is_stranded ? TDMA_BROADCAST : tdma_resolve(table, packet->destination);
    unsigned unwanted =
        table->shared_tries != 0 && packet->tries >= table->shared_tries ? TDMA_CELL_SHARED : 0;
    tdma_occasion next = next_cell(table, from, TDMA_CELL_SEND, unwanted, peer);
    unsigned avoided = next.cell ? find_avoided(table, packet, peer) : 0;

    while (next.cell && !may_use(table, next, avoided))
        next = next_cell(table, next.start + 1, TDMA_CELL_SEND, unwanted, peer);
    return next;
}
